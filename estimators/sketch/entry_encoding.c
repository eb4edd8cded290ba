/* Sorted entries are stored as columns of key differences, and then their counts as varints. */
#include "sketch/entry_encoding.h"

#include <stdlib.h>

/* The first key as the step from the entry before, and the second as the step from the first. */
static uint64_t key_step(const es_entry *items, size_t index, size_t word) {
    if (word == 1) {
        return (uint64_t)items[index].key[1] - (uint64_t)items[index].key[0];
    }
    return (uint64_t)items[index].key[0] - (index ? (uint64_t)items[index - 1].key[0] : 0);
}

static void put_keys(es_buffer *out, es_entries entries, size_t word) {
    uint64_t bits = 0;
    for (size_t i = 0; i < entries.count; i++) {
        bits |= key_step(entries.items, i, word);
    }
    const es_column column = es_put_column(out, entries.count, bits);
    for (size_t i = 0; i < entries.count; i++) {
        es_column_set(column, i, key_step(entries.items, i, word));
    }
}

static void put_counts(es_buffer *out, const es_entries *entries) {
    size_t size = 0;
    for (size_t i = 0; i < entries->count; i++) {
        size += es_varint_bytes(es_zigzag(entries->items[i].count[0])) +
                es_varint_bytes(es_zigzag(entries->items[i].count[1]));
    }
    uint8_t *at = es_put_space(out, size);
    for (const es_entry *entry = entries->items, *end = entry + entries->count; at && entry < end;
         entry++) {
        at = es_store_varint(at, es_zigzag(entry->count[0]));
        at = es_store_varint(at, es_zigzag(entry->count[1]));
    }
}

bool es_entries_encode(const es_table *table, es_buffer *out, es_error *error) {
    es_entries entries;
    if (!es_table_sorted(table, &entries, error)) {
        return false;
    }
    es_put_varint(out, entries.count);
    for (size_t word = 0; word < table->key_words; word++) {
        put_keys(out, entries, word);
    }
    put_counts(out, &entries);
    free(entries.items);
    return es_buffer_check(out, error);
}

es_entry_decoder es_entry_decoder_open(es_reader *in, size_t key_words) {
    es_entry_decoder decoder = {.in = in, .paired = key_words == 2};
    const uint64_t count = es_get_varint(in);
    decoder.firsts = es_get_column(in, count);
    decoder.seconds = decoder.paired ? es_get_column(in, count) : (es_column_view){0};
    return decoder;
}

static bool follows(const es_entry *entry, const es_entry *previous) {
    return (entry->key[0] > previous->key[0]) |
           ((entry->key[0] == previous->key[0]) & (entry->key[1] > previous->key[1]));
}

static inline void get_counts(es_reader *in, int64_t counts[2]) {
    if (in->left >= 2 && (in->at[0] | in->at[1]) < 0x80) {
        counts[0] = es_unzigzag(in->at[0]);
        counts[1] = es_unzigzag(in->at[1]);
        in->at += 2;
        in->left -= 2;
        return;
    }
    es_reader rest = *in;
    counts[0] = es_unzigzag(es_get_varint(&rest));
    counts[1] = es_unzigzag(es_get_varint(&rest));
    *in = rest;
}

bool es_entry_decoder_next(es_entry_decoder *decoder) {
    es_reader in = *decoder->in;
    es_entry previous = decoder->entries[decoder->count ? decoder->count - 1 : 0];
    const size_t left = decoder->firsts.count - decoder->position;
    const size_t count = decoder->count = left < ES_DECODER_ENTRIES ? left : ES_DECODER_ENTRIES;
    if (in.failed || !count) {
        return false;
    }
    uint64_t steps[2][ES_DECODER_ENTRIES];
    es_column_read(decoder->firsts, decoder->position, count, steps[0]);
    es_column_read(decoder->seconds, decoder->position, count, steps[1]);
    const bool paired = decoder->paired;
    const bool is_start = !decoder->position;
    bool valid = true;
    for (size_t i = 0; i < count; i++) {
        es_entry entry = {{(int64_t)((uint64_t)previous.key[0] + steps[0][i])}};
        entry.key[1] = paired ? (int64_t)((uint64_t)entry.key[0] + steps[1][i]) : 0;
        get_counts(&in, entry.count);
        valid &= (follows(&entry, &previous) | (is_start && !i)) &
                 (!paired | (entry.key[0] < entry.key[1])) &
                 ((entry.count[0] | entry.count[1]) != 0);
        decoder->entries[i] = previous = entry;
    }
    in.failed |= !valid;
    *decoder->in = in;
    decoder->position += count;
    return !in.failed;
}
