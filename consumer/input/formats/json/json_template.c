/* Learns a template from a parsed JSON record, and matches later records against it. */
#include "input/formats/json/json_template.h"

#include "base/text.h"

#include <stdlib.h>

/* Learning a template costs more than parsing a record, so it is not tried at every miss. */
enum { MISSES_PER_LEARNING = 32 };

static bool resolve_mapping(const es_mapping *mapping, es_fast_mapping *fast) {
    const size_t count = es_list_count(&mapping->value.nodes);
    bool *present = es_allocate(count, sizeof *present, NULL);
    for (uint32_t node = 0; present && node < count; node++) {
        present[node] = es_field_tree_get(&mapping->value, node) != NULL;
    }
    const bool found = present && es_fast_mapping_resolve(mapping, present, fast);
    free(present);
    return found;
}

static bool append_literal(es_json_template *template, size_t *kept, const uint8_t *from,
                           const uint8_t *to) {
    const size_t size = (size_t)(to - from);
    if (size > ES_TEMPLATE_BYTES - *kept) {
        return false;
    }
    memcpy(template->literals + *kept, from, size);
    *kept += size;
    return true;
}

static bool build_template(es_json_template *template, const es_json_spans *spans) {
    const uint8_t *at = spans->start;
    size_t kept = 0;
    unsigned edge_fields = 0;
    for (size_t i = 0; i < spans->count; i++) {
        const es_json_span *span = &spans->spans[i];
        const es_edge_field edge_field = es_fast_mapping_field_of(&template->fast, span->node);
        if (!append_literal(template, &kept, at, span->start)) {
            return false;
        }
        template->slots[template->count++] =
            (es_json_slot){(uint16_t)(span->start - at), (uint8_t)edge_field, (uint8_t)span->depth,
                           span->node != ES_NO_NODE};
        edge_fields |= 1U << edge_field;
        at = span->end;
    }
    template->suffix_length = (size_t)(spans->end - at);
    return append_literal(template, &kept, at, spans->end) &&
           es_fast_mapping_is_covered(&template->fast, edge_fields);
}

void es_json_template_learn(es_json_template *template, const es_mapping *mapping,
                            const es_json_spans *spans) {
    if (template->misses++ % MISSES_PER_LEARNING != 0 || spans->count > ES_JSON_MAX_SPANS) {
        return;
    }
    es_json_template learnt = {.misses = template->misses};
    if (resolve_mapping(mapping, &learnt.fast) && build_template(&learnt, spans)) {
        *template = learnt;
    }
}

/* `size` is not 0, as punctuation parts any two values. */
ES_INLINE bool match_literal(es_cursor *in, const uint8_t *literals, size_t size) {
    if (size > es_cursor_left(in)) {
        return false;
    }
    for (; size > 8; size -= 8, literals += 8, in->at += 8) {
        if (es_word_at(in->at, 8) != es_word_at(literals, 8)) {
            return false;
        }
    }
    const uint64_t differences = es_cursor_peek(in) ^ es_word_at(literals, 8);
    in->at += size;
    return differences << (64 - 8 * size) == 0;
}

/* A borrow can mark a byte wrongly, but only after one that is marked rightly. */
ES_INLINE uint64_t mark_text_stops(uint64_t word) {
    const uint64_t controls = word - ES_EACH_BYTE(' ');
    const uint64_t quotes = (word ^ ES_EACH_BYTE('"')) - ES_EACH_BYTE(1);
    const uint64_t backslashes = (word ^ ES_EACH_BYTE('\\')) - ES_EACH_BYTE(1);
    return (controls | quotes | backslashes) & ~word & ES_EACH_BYTE(0x80);
}

/* Returns the byte that it stops at. The zeros past the end stop both kinds of run. */
ES_INLINE uint8_t skip_run(es_cursor *in, bool text) {
    for (;; in->at += 8) {
        const uint64_t word = es_cursor_peek(in);
        const uint64_t marks = text ? mark_text_stops(word) : es_mark_non_digits(word);
        if (marks) {
            in->at += es_first_marked(marks);
            return (uint8_t)(word >> (8 * es_first_marked(marks)));
        }
    }
}

/* A text without escapes, or a whole number without a sign. */
ES_INLINE bool take_simple_value(es_cursor *in, es_edge_field edge_field, es_value *value) {
    const uint8_t *start = in->at;
    if (start < in->end && *start == '"') {
        in->at++;
        const bool closed = skip_run(in, true) == '"';
        *value = es_text_value(start + 1, (size_t)(in->at - start - 1));
        return closed && es_cursor_skip(in, 1);
    }
    const uint8_t next = skip_run(in, false);
    const size_t length = (size_t)(in->at - start);
    if (!length || (*start == '0' && length > 1) || next == '.' || (next | 0x20) == 'e') {
        return false;
    }
    /* es_fast_mapping_apply is fastest with text for ids, and integers for deltas and times. */
    *value = es_text_value(start, length);
    if (edge_field != ES_FIELD_DELTA && edge_field != ES_FIELD_TIME) {
        return true;
    }
    value->kind = ES_VALUE_INTEGER;
    return es_parse_integer((const char *)start, length, &value->integer);
}

/* An object in a wanted place could bring fields of its own, and an edge field's text has to be
 * unescaped.
 */
static bool take_any_value(es_reader *in, const es_json_slot *slot, es_value *value) {
    const bool list = in->left && *in->at == '[';
    return es_json_skip_value(in, slot->depth, value) &&
           (value->kind != ES_VALUE_COMPOUND || list || !slot->wanted) &&
           (value->kind != ES_VALUE_TEXT || slot->edge_field == ES_EDGE_FIELDS);
}

bool es_json_template_read(const es_json_template *template, es_reader *in, es_events *events) {
    if (!template->count || !in->left) {
        return false;
    }
    es_edge_values values;
    es_edge_values_clear(values);
    es_cursor cursor = es_cursor_of(in->at, in->left);
    const uint8_t *literals = template->literals;
    for (const es_json_slot *slot = template->slots, *end = slot + template->count; slot < end;
         slot++) {
        if (!match_literal(&cursor, literals, slot->prefix_length)) {
            return false;
        }
        literals += slot->prefix_length;
        const es_cursor start = cursor;
        if (!take_simple_value(&cursor, slot->edge_field, &values[slot->edge_field])) {
            es_reader rest = es_cursor_rest(&start);
            if (!take_any_value(&rest, slot, &values[slot->edge_field])) {
                return false;
            }
            cursor.at = rest.at;
        }
    }
    if (!match_literal(&cursor, literals, template->suffix_length) ||
        !es_fast_mapping_apply(&template->fast, values, events)) {
        return false;
    }
    *in = es_cursor_rest(&cursor);
    es_json_skip_whitespace(in);
    return true;
}
