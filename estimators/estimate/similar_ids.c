#include "estimate/similar_ids.h"

#include "base/hash.h"
#include "base/text.h"

#include <stdlib.h>

enum { SHOWN_BYTES = 80 };

typedef enum difference { LETTER_CASE, LEADING_ZEROS } difference;

static bool is_digit(uint8_t byte) {
    return byte >= '0' && byte <= '9';
}

/* The key of the id in small letters, or with no zero before any number in it, as 10.0.0.1 is for
 * 010.000.000.001. Only an id of digits and signs has numbers in that sense. */
static int64_t simplified_key(es_label label, difference kind) {
    uint8_t text[ES_MAX_ID_BYTES];
    size_t length = 0;
    bool has_letter = false;
    for (size_t i = 0; i < label.length; i++) {
        const uint8_t byte = label.text[i];
        const bool leading = byte == '0' && i + 1 < label.length && is_digit(label.text[i + 1]) &&
                             (!length || !is_digit(text[length - 1]));
        text[length] = kind == LETTER_CASE && byte >= 'A' && byte <= 'Z' ? byte | 0x20 : byte;
        length += kind == LETTER_CASE || !leading;
        has_letter |= byte >= 'A';
    }
    int64_t integer = 0;
    if (kind == LEADING_ZEROS && has_letter) {
        return es_text_key(label.text, label.length);
    }
    return es_parse_integer((const char *)text, length, &integer) && !es_key_is_text(integer)
               ? integer
               : es_text_key(text, length);
}

static void note_pair(es_estimator_context *context, const int64_t keys[2], size_t count,
                      difference kind) {
    const es_labels *labels = &context->view.pair_sample->labels;
    json_t *names[] = {es_vertex_json(labels, keys[0]), es_vertex_json(labels, keys[1])};
    if (json_is_string(names[0]) && json_is_string(names[1])) {
        es_note(context,
                "Some ids differ only in %s, and count as different vertices: %zu in the sample, "
                "such as '%.*s' and '%.*s'.",
                kind == LETTER_CASE ? "letter case" : "leading zeros", count, SHOWN_BYTES,
                json_string_value(names[0]), SHOWN_BYTES, json_string_value(names[1]));
    }
    json_decref(names[0]);
    json_decref(names[1]);
}

/* `changed` has room for each end. It gets those that simplifying changes: the new key, and the
 * old. */
static void find_similar(es_estimator_context *context, es_entry *changed, difference kind) {
    const es_entries *ends = &context->view.ends;
    const es_labels *labels = &context->view.pair_sample->labels;
    size_t count = 0;
    for (size_t i = 0; i < ends->count && es_key_is_text(ends->items[i].key[0]); i++) {
        const int64_t key = ends->items[i].key[0];
        const es_label label = es_labels_find(labels, key);
        changed[count] = (es_entry){{label.text ? simplified_key(label, kind) : key, key}};
        count += changed[count].key[0] != key;
    }
    if (!es_entries_sort(&(es_entries){changed, count}, NULL)) {
        return;
    }
    int64_t example[2] = {0};
    size_t similar = 0;
    for (size_t i = 0; i < count; i++) {
        const bool like_last = i && changed[i - 1].key[0] == changed[i].key[0];
        if ((like_last || es_entries_find(ends, changed[i].key[0])) && !similar++) {
            example[0] = changed[i].key[1];
            example[1] = like_last ? changed[i - 1].key[1] : changed[i].key[0];
        }
    }
    if (similar) {
        note_pair(context, example, similar, kind);
    }
}

/* Without the memory for it, there is no note. */
void es_note_similar_ids(es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    es_entry *changed = view->pair_sample->labels.table.count
                            ? es_allocate(view->ends.count, sizeof *changed, NULL)
                            : NULL;
    if (changed) {
        find_similar(context, changed, LETTER_CASE);
        find_similar(context, changed, LEADING_ZEROS);
    }
    free(changed);
}
