/* Radix sorts: from the lowest digit for records, which is stable, and from the highest for table
 * entries, which is faster on 64-bit keys. */
#include "base/sort.h"

#include "base/huge_pages.h"

#include <stdlib.h>
#include <string.h>

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

typedef struct sort_pass {
    size_t count;
    size_t words;
    size_t key_word;
    uint64_t least;
    unsigned shift;
} sort_pass;

static size_t digit_of(const sort_pass *pass, const int64_t *record) {
    return (((uint64_t)record[pass->key_word] - pass->least) >> pass->shift) % DIGITS;
}

static void distribute(sort_pass pass, const int64_t *from, int64_t *to) {
    size_t next[DIGITS] = {0};
    for (size_t i = 0; i < pass.count; i++) {
        next[digit_of(&pass, from + (i * pass.words))]++;
    }
    for (size_t digit = 0, start = 0; digit < DIGITS; digit++) {
        const size_t size = next[digit];
        next[digit] = start;
        start += size;
    }
    for (size_t i = 0; i < pass.count; i++) {
        const int64_t *record = from + (i * pass.words);
        int64_t *place = to + (next[digit_of(&pass, record)]++ * pass.words);
        for (size_t word = 0; word < pass.words; word++) {
            place[word] = record[word];
        }
    }
}

bool es_sort_records(void *records, size_t count, size_t words, size_t key_word, es_error *error) {
    if (count < 2) {
        return true;
    }
    int64_t *from = records;
    int64_t least = INT64_MAX;
    int64_t most = INT64_MIN;
    for (size_t i = 0; i < count; i++) {
        const int64_t key = from[(i * words) + key_word];
        least = key < least ? key : least;
        most = key > most ? key : most;
    }
    const uint64_t range = (uint64_t)most - (uint64_t)least;
    int64_t *const spare = es_allocate_large(count, words * sizeof *spare, error);
    if (!spare) {
        return false;
    }
    int64_t *to = spare;
    for (unsigned shift = 0; shift < 64 && range >> shift; shift += DIGIT_BITS) {
        distribute((sort_pass){count, words, key_word, (uint64_t)least, shift}, from, to);
        int64_t *const sorted = to;
        to = from;
        from = sorted;
    }
    if (from == spare) {
        memcpy(records, spare, count * words * sizeof *spare);
    }
    free(spare);
    return true;
}

size_t es_count_at_least(const es_sorted_list *list, int64_t least) {
    size_t low = 0;
    size_t high = list->count;
    while (low < high) {
        const size_t middle = low + ((high - low) / 2);
        if (list->values[middle] < least) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return list->count - low;
}

int64_t es_kth_largest(const es_sorted_list *list, size_t rank) {
    return rank && rank <= list->count ? list->values[list->count - rank] : 0;
}

/* A radix sort from the highest digit down. The first digit cuts the entries into stretches that
 * fit the first-level cache, and the second leaves little for an insertion sort to do. */

enum { MAX_DIGIT_BITS = 11, INSERTION_SORT_ENTRIES = 16 };

typedef struct entry_digits {
    size_t word;
    uint64_t least;
    unsigned shift;
    size_t count;
} entry_digits;

static bool precedes(const int64_t *one, const int64_t *other) {
    return one[0] != other[0] ? one[0] < other[0] : one[1] < other[1];
}

static inline void copy_record(int64_t *to, const int64_t *from, size_t words) {
    if (words == 4) {
        memcpy(to, from, 4 * sizeof *to);
    } else {
        memcpy(to, from, 3 * sizeof *to);
    }
}

/* `from` may be `to`. */
static void insert_all(const int64_t *from, int64_t *to, size_t count, size_t words) {
    for (size_t i = 0; i < count; i++) {
        int64_t record[4] = {0};
        copy_record(record, from + (i * words), words);
        int64_t *place = to + (i * words);
        for (; place > to && precedes(record, place - words); place -= words) {
            copy_record(place, place - words, words);
        }
        copy_record(place, record, words);
    }
}

/* About one to an entry, of the first key that differs. A count of 1 means that none does. */
static entry_digits choose_digits(const int64_t *items, size_t count, size_t words) {
    const int wanted = 64 - __builtin_clzll(count);
    const int bits = wanted < MAX_DIGIT_BITS ? wanted : MAX_DIGIT_BITS;
    for (size_t word = 0; word < 2; word++) {
        int64_t least = INT64_MAX;
        int64_t most = INT64_MIN;
        for (size_t i = 0; i < count; i++) {
            const int64_t key = items[(i * words) + word];
            least = key < least ? key : least;
            most = key > most ? key : most;
        }
        const uint64_t range = (uint64_t)most - (uint64_t)least;
        if (range) {
            const int excess = 64 - __builtin_clzll(range) - bits;
            const unsigned shift = excess > 0 ? (unsigned)excess : 0;
            return (entry_digits){word, (uint64_t)least, shift, (size_t)(range >> shift) + 1};
        }
    }
    return (entry_digits){.count = 1};
}

static size_t entry_digit(entry_digits by, const int64_t *record) {
    return (size_t)(((uint64_t)record[by.word] - by.least) >> by.shift);
}

/* The result is in `to`, which is `items` or `spare`. */
static void sort_entries(int64_t *items, int64_t *spare, int64_t *to, size_t count, size_t words) {
    const entry_digits by = count > INSERTION_SORT_ENTRIES ? choose_digits(items, count, words)
                                                           : (entry_digits){.count = 1};
    if (by.count == 1) {
        insert_all(items, to, count, words);
        return;
    }
    uint32_t ends[1 << MAX_DIGIT_BITS];
    memset(ends, 0, by.count * sizeof *ends);
    for (size_t i = 0; i < count; i++) {
        ends[entry_digit(by, items + (i * words))]++;
    }
    for (uint32_t digit = 0, start = 0; digit < by.count; digit++) {
        const uint32_t size = ends[digit];
        ends[digit] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++) {
        const int64_t *record = items + (i * words);
        copy_record(spare + (ends[entry_digit(by, record)]++ * words), record, words);
    }
    size_t done = 0;
    for (size_t digit = 0, start = 0; digit < by.count; start = ends[digit++]) {
        if (ends[digit] - start > INSERTION_SORT_ENTRIES) {
            const size_t at = start * words;
            insert_all(spare + (done * words), to + (done * words), start - done, words);
            sort_entries(spare + at, items + at, to + at, ends[digit] - start, words);
            done = ends[digit];
        }
    }
    insert_all(spare + (done * words), to + (done * words), count - done, words);
}

bool es_sort_by_two_keys(void *records, size_t count, size_t words, es_error *error) {
    if (count > UINT32_MAX) {
        return es_fail(error, ES_ERROR_LIMIT, "more than 4 billion entries cannot be sorted");
    }
    const size_t bytes = count * words * sizeof(int64_t);
    int64_t *spare = es_huge_pages_new(bytes, error);
    if (spare) {
        sort_entries(records, spare, records, count, words);
    }
    free(spare);
    return spare != NULL;
}
