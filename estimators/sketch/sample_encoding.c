/* A sample's section of the encoding: its levels, its labels, and its entries by rising keys. */
#include "base/hash.h"
#include "sketch/entry_encoding.h"
#include "sketch/hash_sample.h"

bool es_sample_encode(const void *part, es_buffer *out, es_error *error) {
    const es_sample *sample = part;
    es_put_varint(out, sample->level);
    es_put_varint(out, sample->label_level);
    return es_labels_encode(&sample->labels, out, error) &&
           es_entries_encode(&sample->table, out, error);
}

static void find_labels(const void *labels, const es_increment *change, es_label found[2]) {
    found[0] = es_labels_find(labels, change->entry.key[0]);
    found[1] = es_labels_find(labels, change->entry.key[1]);
}

static bool lacks_labels(const es_sample *sample, const es_labels *from,
                         const es_increment *change) {
    const int64_t *key = change->entry.key;
    if (!es_key_is_text(key[0]) || !sample->kind->labelled ||
        change->draw >= es_level_limit(sample->label_level)) {
        return false;
    }
    es_label found[2];
    find_labels(from, change, found);
    return !found[0].text || (es_key_is_text(key[1]) && !found[1].text);
}

static bool absorb_entries(es_sample *sample, es_reader *in, uint64_t limit, const es_labels *from,
                           bool *negative, es_error *error) {
    es_entry_walk walk = es_entries_walk(in, sample->kind->key_words);
    es_increment changes[ES_WALK_ENTRIES];
    while (es_entry_walk_next(&walk)) {
        size_t count = 0;
        int64_t signs = 0;
        bool malformed = false;
        for (const es_entry *entry = walk.entries; entry < walk.entries + walk.count; entry++) {
            const uint64_t draw = es_sample_draw(sample, entry->key);
            changes[count] = (es_increment){*entry, draw};
            malformed |= draw >= limit || lacks_labels(sample, from, &changes[count]);
            signs |= entry->count[0] | entry->count[1];
            count += draw < sample->limit;
        }
        *negative |= signs < 0;
        in->failed |= malformed;
        if (!malformed && !es_sample_add(sample, changes, count, find_labels, from, error)) {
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
