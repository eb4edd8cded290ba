/* A hash table from one or two keys to two counts, with linear probing.
 *
 * A slot whose counts are both zero is empty, so there are no marks or reserved keys, and a sketch
 * whose edges were all deleted has nothing left. Slots are placed by a random salt, never by the
 * job's seed: ids crafted against a known seed cannot make long runs. Slot order therefore differs
 * from run to run, and whatever is stored or summed goes through es_table_sorted. */
#pragma once

#include "base/error.h"

typedef struct es_table {
    int64_t *slots; /* each has key_words keys, then two counts */
    size_t capacity;
    size_t count;
    size_t key_words;
    size_t ceiling; /* the most entries expected, at which growth stops short of doubling */
    uint64_t salt[2];
} es_table;

/* A copy of a slot. With one key word, key[1] is 0. */
typedef struct es_entry {
    int64_t key[2];
    int64_t count[2];
} es_entry;

typedef struct es_entries {
    es_entry *items;
    size_t count;
} es_entries;

void es_table_init(es_table *table, size_t key_words);
void es_table_release(es_table *table);
size_t es_table_memory(const es_table *table);

/* The counts of the key, or NULL. */
int64_t *es_table_find(const es_table *table, const int64_t *key);
/* The counts of the key, which are zero if it is new. Before any other use of the table, the caller
 * either leaves them not both zero, or calls es_table_remove. */
int64_t *es_table_claim(es_table *table, const int64_t *key, es_error *error);
void es_table_remove(es_table *table, const int64_t *counts);

/* Visits every entry, and removes those for which `keep` is false. An entry that is kept may be
 * visited twice. */
void es_table_filter(es_table *table, bool (*keep)(void *context, const es_entry *entry),
                     void *context);
/* Gives back memory where the table is well past its ceiling, or has been and is no longer. */
bool es_table_shrink(es_table *table, es_error *error);

/* Gives each entry in turn, in no fixed order, from a `slot` of 0 on. False after the last. */
bool es_table_next(const es_table *table, size_t *slot, es_entry *entry);
/* Copies of all entries, by rising keys. The caller frees `items`. */
bool es_table_sorted(const es_table *table, es_entries *entries, es_error *error);
