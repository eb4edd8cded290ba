/* A hash table from one or two keys to two counts.
 *
 * Slots come in groups with a small head, as in Bronson and Shi's F14. The head has a byte of each
 * key's hash, so a lookup reads next to no slot but the right one, and it counts the keys that had
 * to go on to a later group, so a removal moves nothing. It also has each entry's rank, by which a
 * sample thins itself without reading its entries. With linear probing, filling a sample took twice
 * as long.
 *
 * Slots are placed by a random salt, never by the job's seed: ids crafted against a known seed
 * cannot crowd one group. Slot order therefore differs from run to run, and whatever is stored or
 * summed goes through es_table_sorted. */
#pragma once

#include "base/sort.h"

typedef struct es_table {
    struct es_slot_group *groups;
    int64_t *slots; /* each has key_words keys, then two counts */
    size_t group_count;
    size_t count;
    size_t key_words;
    size_t expected_entries; /* growth stops at this size, short of doubling */
    bool low_load;           /* fill to 3/4, not 7/8, which makes adding three times as fast */
    uint64_t salt[2];
} es_table;

void es_table_init(es_table *table, size_t key_words);
void es_table_release(es_table *table);
size_t es_table_memory(const es_table *table);

/* The counts of the key, or NULL. */
int64_t *es_table_find(const es_table *table, const int64_t *key);
/* The counts of the key, which are zero if it is new. */
int64_t *es_table_find_or_add(es_table *table, const int64_t *key, es_error *error);
void es_table_remove(es_table *table, const int64_t *counts);

/* es_table_find_or_add in three steps. Taking each step for a few dozen keys before the next lets
 * their cache misses overlap. The first returns the key's hash, which stays valid whatever happens
 * to the table in between. */
uint64_t es_table_prefetch_group(const es_table *table, const int64_t *key);
void es_table_prefetch_slot(const es_table *table, uint64_t hash);
int64_t *es_table_find_or_add_ranked(es_table *table, const int64_t *key, uint64_t hash,
                                     uint8_t rank, es_error *error);
/* Removes the entries of a lower rank. Those from es_table_find_or_add have rank 0. */
void es_table_remove_below_rank(es_table *table, uint8_t rank);

/* Grows at once to hold so many entries, but to no more than `expected_entries`. */
bool es_table_reserve(es_table *table, size_t entries, es_error *error);
/* Gives back memory where the table has grown well past `expected_entries`, and holds fewer. */
bool es_table_shrink(es_table *table, es_error *error);

/* Gives each entry in turn, in no fixed order, from a `slot` of 0 on. False after the last. */
bool es_table_next(const es_table *table, size_t *slot, es_entry *entry);
/* Copies of all entries, by rising keys. The caller frees `items`. */
bool es_table_sorted(const es_table *table, es_entries *entries, es_error *error);
