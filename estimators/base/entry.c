/* A radix sort from the highest digit down. The first digit cuts the entries into stretches that
 * fit the first-level cache, and the second leaves little for an insertion sort to do. */
#include "base/entry.h"

#include "base/huge_pages.h"

#include <string.h>

enum { MOST_DIGIT_BITS = 11, FEW = 16 };

typedef struct digits {
    size_t word;
    uint64_t least;
    unsigned shift;
    size_t count;
} digits;

static bool precedes(const es_entry *one, const es_entry *other) {
    return one->key[0] != other->key[0] ? one->key[0] < other->key[0] : one->key[1] < other->key[1];
}

/* `from` may be `to`. */
static void insert_all(const es_entry *from, es_entry *to, size_t count) {
    for (size_t i = 0; i < count; i++) {
        const es_entry entry = from[i];
        size_t place = i;
        for (; place > 0 && precedes(&entry, &to[place - 1]); place--) {
            to[place] = to[place - 1];
        }
        to[place] = entry;
    }
}

/* About one to an entry, of the first key that differs. A count of 1 means that none does. */
static digits choose_digits(const es_entry *items, size_t count) {
    const int wanted = 64 - __builtin_clzll(count);
    const int bits = wanted < MOST_DIGIT_BITS ? wanted : MOST_DIGIT_BITS;
    for (size_t word = 0; word < 2; word++) {
        int64_t least = INT64_MAX;
        int64_t most = INT64_MIN;
        for (size_t i = 0; i < count; i++) {
            least = items[i].key[word] < least ? items[i].key[word] : least;
            most = items[i].key[word] > most ? items[i].key[word] : most;
        }
        const uint64_t range = (uint64_t)most - (uint64_t)least;
        if (range) {
            const int excess = 64 - __builtin_clzll(range) - bits;
            const unsigned shift = excess > 0 ? (unsigned)excess : 0;
            return (digits){word, (uint64_t)least, shift, (size_t)(range >> shift) + 1};
        }
    }
    return (digits){.count = 1};
}

static size_t digit_of(digits by, const es_entry *entry) {
    return (size_t)(((uint64_t)entry->key[by.word] - by.least) >> by.shift);
}

/* The result is in `to`, which is `items` or `spare`. */
static void sort(es_entry *items, es_entry *spare, es_entry *to, size_t count) {
    const digits by = count > FEW ? choose_digits(items, count) : (digits){.count = 1};
    if (by.count == 1) {
        insert_all(items, to, count);
        return;
    }
    uint32_t ends[1 << MOST_DIGIT_BITS];
    memset(ends, 0, by.count * sizeof *ends);
    for (size_t i = 0; i < count; i++) {
        ends[digit_of(by, &items[i])]++;
    }
    for (uint32_t digit = 0, start = 0; digit < by.count; digit++) {
        const uint32_t size = ends[digit];
        ends[digit] = start;
        start += size;
    }
    for (size_t i = 0; i < count; i++) {
        spare[ends[digit_of(by, &items[i])]++] = items[i];
    }
    size_t done = 0;
    for (size_t digit = 0, start = 0; digit < by.count; start = ends[digit++]) {
        if (ends[digit] - start > FEW) {
            insert_all(spare + done, to + done, start - done);
            sort(spare + start, items + start, to + start, ends[digit] - start);
            done = ends[digit];
        }
    }
    insert_all(spare + done, to + done, count - done);
}

bool es_entries_sort(const es_entries *entries, es_error *error) {
    if (entries->count > UINT32_MAX) {
        return es_fail(error, ES_ERROR_LIMIT, "more than 4 billion entries cannot be sorted");
    }
    const size_t bytes = entries->count * sizeof(es_entry);
    es_entry *spare = es_pages_new(bytes, error);
    if (spare) {
        sort(entries->items, spare, entries->items, entries->count);
    }
    es_pages_free(spare, bytes);
    return spare != NULL;
}
