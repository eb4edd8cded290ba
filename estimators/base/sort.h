/* Sorting of integer records and of table entries, and rank queries on sorted lists. */
#pragma once

#include "base/error.h"

/* Sorts records of `words` 64-bit integers by the one at `key_word`, rising, and keeps the order of
 * ties. A radix sort, because snapshots and estimates spend most of their time sorting. */
bool es_sort_records(void *records, size_t count, size_t words, size_t key_word, es_error *error);

/* For qsort and bsearch on int64_t. */
static inline int es_compare_integers(const void *one, const void *other) {
    return (*(const int64_t *)one > *(const int64_t *)other) -
           (*(const int64_t *)one < *(const int64_t *)other);
}

/* Rising numbers, and the questions that are asked of them. */
typedef struct es_sorted_list {
    int64_t *values;
    size_t count;
} es_sorted_list;

/* Mostly by counting: see histogram.h. */
bool es_sort(es_sorted_list *list, es_error *error);

size_t es_count_at_least(const es_sorted_list *list, int64_t least);
/* The largest value at rank 1, the next at rank 2; 0 where the list is shorter than that. */
int64_t es_kth_largest(const es_sorted_list *list, size_t rank);

/* One or two keys with two counts: what tables hold, and what estimators read in order. */

/* With one key, key[1] is 0. */
typedef struct es_entry {
    int64_t key[2];
    int64_t count[2];
} es_entry;

typedef struct es_entries {
    es_entry *items;
    size_t count;
} es_entries;

/* Sorts records of three or four 64-bit integers by the first, rising, and then by the second. Ties
 * come in no fixed order. */
bool es_sort_by_two_keys(void *records, size_t count, size_t words, es_error *error);

static inline bool es_entries_sort(const es_entries *entries, es_error *error) {
    return es_sort_by_two_keys(entries->items, entries->count, sizeof(es_entry) / sizeof(int64_t),
                               error);
}
