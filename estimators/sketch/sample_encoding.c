/* A sample's section of the encoding: its levels, its labels, and its entries by rising keys. */
#include "base/hash.h"
#include "sketch/entries.h"
#include "sketch/sample.h"

bool es_sample_encode(const void *part, es_buffer *out, es_error *error) {
    const es_sample *sample = part;
    es_put_varint(out, sample->level);
    es_put_varint(out, sample->label_level);
    return es_labels_encode(&sample->labels, out, error) &&
           es_entries_encode(&sample->table, out, error);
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
    es_entry_walk walk = es_entries_walk(in, sample->kind->key_words);
    while (es_entry_walk_next(&walk)) {
        const es_entry *entry = &walk.entry;
        const uint64_t draw = es_sample_draw(sample, entry->key);
        const bool labelled = sample->kind->labelled && draw < es_level_limit(sample->label_level);
        es_label labels[2];
        in->failed |= draw >= limit || (labelled && !find_labels(from, entry, labels));
        *negative |= entry->count[0] < 0 || entry->count[1] < 0;
        if (!in->failed && draw < sample->limit &&
            !es_sample_add(sample, entry, draw, labelled ? labels : NULL, error)) {
            return false;
        }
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
