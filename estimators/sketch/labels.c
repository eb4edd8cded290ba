/* Labels are reference-counted, and stored end to end in one buffer that is compacted when a fifth
 * of it is dead. */
#include "sketch/labels.h"

#include "base/hash.h"

#include <stdlib.h>

enum { REFERENCES = 0, PLACE = 1 };
enum { COST_PER_LABEL = 30 };

void es_labels_release(es_labels *labels) {
    es_table_release(&labels->table);
    es_buffer_release(&labels->texts);
}

size_t es_labels_memory(const es_labels *labels) {
    return es_table_memory(&labels->table) + labels->texts.capacity;
}

size_t es_labels_cost(const es_labels *labels) {
    return labels->live_bytes + (labels->table.count * COST_PER_LABEL);
}

static es_label read_label(es_reader *reader) {
    const uint64_t length = es_get_varint(reader);
    return (es_label){es_get_bytes(reader, length), length};
}

void es_put_label(es_buffer *out, es_label label) {
    es_put_varint(out, label.length);
    es_put_bytes(out, label.text, label.length);
}

static es_label label_at(const es_labels *labels, int64_t place) {
    es_reader reader = {labels->texts.data + place, labels->texts.size - (size_t)place, false};
    return read_label(&reader);
}

static size_t stored_bytes(es_label label) {
    return es_varint_bytes(label.length) + label.length;
}

/* Slides the live texts down over the dead ones. A text is live if its key leads back to it. */
static void compact(es_labels *labels) {
    size_t kept = 0;
    for (size_t place = 0; place < labels->texts.size;) {
        const es_label label = label_at(labels, (int64_t)place);
        const int64_t key = es_text_key(label.text, label.length);
        const size_t size = stored_bytes(label);
        int64_t *counts = es_table_find(&labels->table, &key);
        if (counts && counts[PLACE] == (int64_t)place) {
            memmove(labels->texts.data + kept, labels->texts.data + place, size);
            counts[PLACE] = (int64_t)kept;
            kept += size;
        }
        place += size;
    }
    labels->texts.size = kept;
}

bool es_labels_ref(es_labels *labels, int64_t key, es_label label, es_error *error) {
    if (!es_key_is_text(key)) {
        return true;
    }
    if (!labels->table.key_words) {
        es_table_init(&labels->table, 1);
    }
    int64_t *counts = es_table_find(&labels->table, &key);
    if (!counts) {
        if (labels->texts.size - labels->live_bytes > labels->live_bytes / 4) {
            compact(labels);
        }
        const size_t place = labels->texts.size;
        es_put_label(&labels->texts, label);
        counts = es_buffer_check(&labels->texts, error)
                     ? es_table_find_or_add(&labels->table, &key, error)
                     : NULL;
        if (!counts) {
            return false;
        }
        counts[PLACE] = (int64_t)place;
        labels->live_bytes += stored_bytes(label);
    }
    counts[REFERENCES]++;
    return true;
}

static int64_t *find(const es_labels *labels, int64_t key) {
    return es_key_is_text(key) && labels->table.count ? es_table_find(&labels->table, &key) : NULL;
}

void es_labels_unref(es_labels *labels, int64_t key) {
    int64_t *counts = find(labels, key);
    if (counts && --counts[REFERENCES] == 0) {
        labels->live_bytes -= stored_bytes(label_at(labels, counts[PLACE]));
        es_table_remove(&labels->table, counts);
    }
}

es_label es_labels_find(const es_labels *labels, int64_t key) {
    const int64_t *counts = find(labels, key);
    return counts ? label_at(labels, counts[PLACE]) : (es_label){0};
}

bool es_labels_encode(const es_labels *labels, es_buffer *out, es_error *error) {
    es_entries entries;
    if (!es_table_sorted(&labels->table, &entries, error)) {
        return false;
    }
    es_put_varint(out, entries.count);
    for (size_t i = 0; i < entries.count; i++) {
        es_put_label(out, label_at(labels, entries.items[i].count[PLACE]));
    }
    free(entries.items);
    return es_buffer_check(out, error);
}

bool es_labels_decode(es_labels *labels, es_reader *in, es_error *error) {
    const uint64_t count = es_get_varint(in);
    int64_t previous = INT64_MIN;
    for (uint64_t i = 0; i < count; i++) {
        const es_label label = read_label(in);
        if (!label.text || label.length == 0 || label.length > ES_MAX_ID_BYTES) {
            in->failed = true;
            break;
        }
        const int64_t key = es_text_key(label.text, label.length);
        in->failed |= i > 0 && key <= previous;
        previous = key;
        if (!es_labels_ref(labels, key, label, error)) {
            return false;
        }
    }
    return true;
}
