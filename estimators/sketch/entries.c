#include "sketch/entries.h"

#include <stdlib.h>

/* The first key as the step from the entry before, and the second as the step from the first. */
static uint64_t key_step(const es_entries *entries, size_t index, size_t word) {
    const es_entry *entry = &entries->items[index];
    if (word == 1) {
        return (uint64_t)entry->key[1] - (uint64_t)entry->key[0];
    }
    return (uint64_t)entry->key[0] - (index ? (uint64_t)entry[-1].key[0] : 0);
}

static void put_keys(es_buffer *out, const es_entries *entries, size_t word) {
    uint64_t bits = 0;
    for (size_t i = 0; i < entries->count; i++) {
        bits |= key_step(entries, i, word);
    }
    const es_column column = es_put_column(out, entries->count, bits);
    for (size_t i = 0; i < entries->count; i++) {
        es_column_set(column, i, key_step(entries, i, word));
    }
}

bool es_entries_encode(const es_table *table, es_buffer *out, es_error *error) {
    es_entries entries;
    if (!es_table_sorted(table, &entries, error)) {
        return false;
    }
    es_put_varint(out, entries.count);
    for (size_t word = 0; word < table->key_words; word++) {
        put_keys(out, &entries, word);
    }
    for (size_t i = 0; i < entries.count; i++) {
        es_put_varint(out, es_zigzag(entries.items[i].count[0]));
        es_put_varint(out, es_zigzag(entries.items[i].count[1]));
    }
    free(entries.items);
    return es_buffer_check(out, error);
}

es_entry_walk es_entries_walk(es_reader *in, size_t key_words) {
    es_entry_walk walk = {.in = in, .paired = key_words == 2};
    const uint64_t count = es_get_varint(in);
    walk.firsts = es_get_column(in, count);
    walk.seconds = walk.paired ? es_get_column(in, count) : (es_column_view){0};
    return walk;
}

static bool follows(const es_entry *entry, const es_entry *previous) {
    return entry->key[0] > previous->key[0] ||
           (entry->key[0] == previous->key[0] && entry->key[1] > previous->key[1]);
}

bool es_entry_walk_next(es_entry_walk *walk) {
    es_reader *in = walk->in;
    const size_t index = walk->position++;
    if (index >= walk->firsts.count || in->failed) {
        return false;
    }
    es_entry *entry = &walk->entry;
    const es_entry previous = *entry;
    entry->key[0] = (int64_t)((uint64_t)previous.key[0] + es_column_at(walk->firsts, index));
    if (walk->paired) {
        entry->key[1] = (int64_t)((uint64_t)entry->key[0] + es_column_at(walk->seconds, index));
    }
    entry->count[0] = es_unzigzag(es_get_varint(in));
    entry->count[1] = es_unzigzag(es_get_varint(in));
    in->failed |= (index > 0 && !follows(entry, &previous)) ||
                  (walk->paired && entry->key[0] >= entry->key[1]) ||
                  !(entry->count[0] | entry->count[1]);
    return !in->failed;
}
