/* A sample's section of the encoding: its levels, its labels, and its entries by rising keys. */
#include "base/hash.h"
#include "sketch/sample.h"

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

bool es_sample_encode(const void *part, es_buffer *out, es_error *error) {
    const es_sample *sample = part;
    es_entries entries;
    es_put_varint(out, sample->level);
    es_put_varint(out, sample->label_level);
    if (!es_labels_encode(&sample->labels, out, error) ||
        !es_table_sorted(&sample->table, &entries, error)) {
        return false;
    }
    es_put_varint(out, entries.count);
    for (size_t word = 0; word < sample->kind->key_words; word++) {
        put_keys(out, &entries, word);
    }
    for (size_t i = 0; i < entries.count; i++) {
        es_put_varint(out, es_zigzag(entries.items[i].count[0]));
        es_put_varint(out, es_zigzag(entries.items[i].count[1]));
    }
    free(entries.items);
    return es_buffer_check(out, error);
}

static bool follows(const es_entry *entry, const es_entry *previous) {
    return entry->key[0] > previous->key[0] ||
           (entry->key[0] == previous->key[0] && entry->key[1] > previous->key[1]);
}

/* Finds the labels of an entry that must have them. */
static bool find_labels(const es_labels *from, const es_entry *entry, es_label labels[2]) {
    for (size_t word = 0; word < 2; word++) {
        labels[word] = es_labels_find(from, entry->key[word]);
        if (!labels[word].text && es_key_is_text(entry->key[word])) {
            return false;
        }
    }
    return true;
}

static bool absorb_entries(es_sample *sample, es_reader *in, uint64_t limit, const es_labels *from,
                           bool *negative, es_error *error) {
    const bool two = sample->kind->key_words == 2;
    const uint64_t count = es_get_varint(in);
    const es_column_view firsts = es_get_column(in, count);
    const es_column_view seconds = two ? es_get_column(in, count) : (es_column_view){0};
    es_entry previous = {0};
    for (size_t i = 0; i < count && !in->failed; i++) {
        es_entry entry = {0};
        entry.key[0] = (int64_t)((uint64_t)previous.key[0] + es_column_at(firsts, i));
        entry.key[1] = two ? (int64_t)((uint64_t)entry.key[0] + es_column_at(seconds, i)) : 0;
        entry.count[0] = es_unzigzag(es_get_varint(in));
        entry.count[1] = es_unzigzag(es_get_varint(in));
        const uint64_t draw = es_sample_draw(sample, entry.key);
        const bool labelled = sample->kind->labelled && draw < es_level_limit(sample->label_level);
        es_label labels[2];
        in->failed |= draw >= limit || (i > 0 && !follows(&entry, &previous)) ||
                      (two && entry.key[0] >= entry.key[1]) || !(entry.count[0] | entry.count[1]) ||
                      (labelled && !find_labels(from, &entry, labels));
        *negative |= entry.count[0] < 0 || entry.count[1] < 0;
        if (!in->failed && draw < sample->limit &&
            !es_sample_add(sample, &entry, draw, labelled ? labels : NULL, error)) {
            return false;
        }
        previous = entry;
    }
    return true;
}

bool es_sample_absorb(void *part, es_reader *in, bool *negative, es_error *error) {
    es_sample *sample = part;
    const uint64_t level = es_get_varint(in);
    const uint64_t label_level = es_get_varint(in);
    in->failed |= label_level > ES_TOP_LEVEL || level > label_level ||
                  (sample->pinned && (level != sample->level || label_level != level));
    if (in->failed) {
        return true;
    }
    es_sample_raise(sample, (unsigned)level, (unsigned)label_level);
    es_labels labels;
    es_labels_init(&labels);
    const uint64_t limit = es_level_limit((unsigned)level);
    /* Raised labels can take room from the entries, even if no entry is added after. */
    const bool done = es_labels_decode(&labels, in, error) &&
                      absorb_entries(sample, in, limit, &labels, negative, error) &&
                      (sample->holding || es_sample_settle(sample, error));
    es_labels_release(&labels);
    return done;
}
