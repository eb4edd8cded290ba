#include "input/formats/json/json_template.h"

#include "base/text.h"
#include "input/mapping/mapping.h"

#include <stdlib.h>

/* Learning costs more than a reading, which records of ever-changing shapes must not each pay. */
enum { MISSES_TO_A_LESSON = 32 };

static bool is_plain(const es_mapping *mapping, es_plain *plain) {
    const size_t count = es_list_count(&mapping->value.nodes);
    bool *present = es_allocate(count, sizeof *present, NULL);
    for (uint32_t node = 0; present && node < count; node++) {
        present[node] = es_paths_get(&mapping->value, node) != NULL;
    }
    const bool found = present && es_plain_find(mapping, present, plain);
    free(present);
    return found;
}

static bool keep_fixed(es_json_shape *shape, size_t *kept, const uint8_t *from, const uint8_t *to) {
    const size_t size = (size_t)(to - from);
    if (size > ES_SHAPE_BYTES - *kept) {
        return false;
    }
    memcpy(shape->fixed + *kept, from, size);
    *kept += size;
    return true;
}

static bool lay_out(es_json_shape *shape, const es_json_outline *outline) {
    const uint8_t *at = outline->start;
    size_t kept = 0;
    unsigned roles = 0;
    for (size_t i = 0; i < outline->count; i++) {
        const es_json_span *span = &outline->spans[i];
        const es_role role = es_plain_role(&shape->plain, span->node);
        if (!keep_fixed(shape, &kept, at, span->start)) {
            return false;
        }
        shape->slots[shape->count++] =
            (es_json_slot){(uint16_t)(span->start - at), (uint8_t)role, (uint8_t)span->depth,
                           span->node != ES_NO_NODE};
        roles |= 1U << role;
        at = span->end;
    }
    shape->closing = (size_t)(outline->end - at);
    return keep_fixed(shape, &kept, at, outline->end) && es_plain_is_covered(&shape->plain, roles);
}

void es_json_shape_missed(es_mapping *mapping, const es_json_outline *outline) {
    if (mapping->json_shape.misses++ % MISSES_TO_A_LESSON != 0 || outline->count > ES_JSON_SPANS) {
        return;
    }
    es_json_shape shape = {.misses = mapping->json_shape.misses};
    if (is_plain(mapping, &shape.plain) && lay_out(&shape, outline)) {
        mapping->json_shape = shape;
    }
}

/* `size` is not 0, as punctuation parts any two values. */
ES_INLINE bool take_fixed(es_cursor *in, const uint8_t *fixed, size_t size) {
    if (size > es_cursor_left(in)) {
        return false;
    }
    for (; size > 8; size -= 8, fixed += 8, in->at += 8) {
        if (es_word_at(in->at, 8) != es_word_at(fixed, 8)) {
            return false;
        }
    }
    const uint64_t differences = es_cursor_peek(in) ^ es_word_at(fixed, 8);
    in->at += size;
    return differences << (64 - 8 * size) == 0;
}

/* In these two, a carry or a borrow can mark a byte wrongly, but only after one marked rightly. */
ES_INLINE uint64_t mark_non_digits(uint64_t word) {
    const uint64_t digits = word ^ ES_EACH_BYTE('0');
    return (digits | (digits + ES_EACH_BYTE(0x80 - 10))) & ES_EACH_BYTE(0x80);
}

ES_INLINE uint64_t mark_text_stops(uint64_t word) {
    const uint64_t controls = word - ES_EACH_BYTE(' ');
    const uint64_t quotes = (word ^ ES_EACH_BYTE('"')) - ES_EACH_BYTE(1);
    const uint64_t backslashes = (word ^ ES_EACH_BYTE('\\')) - ES_EACH_BYTE(1);
    return (controls | quotes | backslashes) & ~word & ES_EACH_BYTE(0x80);
}

/* Returns the byte that it stops at. The zeros past the end stop both kinds of run. */
ES_INLINE uint8_t pass_run(es_cursor *in, bool text) {
    for (;; in->at += 8) {
        const uint64_t word = es_cursor_peek(in);
        const uint64_t marks = text ? mark_text_stops(word) : mark_non_digits(word);
        if (marks) {
            in->at += es_first_marked(marks);
            return (uint8_t)(word >> (8 * es_first_marked(marks)));
        }
    }
}

/* A text without escapes, or a whole number without a sign. */
ES_INLINE bool take_ordinary(es_cursor *in, es_role role, es_value *value) {
    const uint8_t *start = in->at;
    if (start < in->end && *start == '"') {
        in->at++;
        const bool closed = pass_run(in, true) == '"';
        *value = es_text_value(start + 1, (size_t)(in->at - start - 1));
        return closed && es_cursor_skip(in, 1);
    }
    const uint8_t next = pass_run(in, false);
    const size_t length = (size_t)(in->at - start);
    if (!length || (*start == '0' && length > 1) || next == '.' || (next | 0x20) == 'e') {
        return false;
    }
    /* These are the kinds that es_plain_add is quickest with, and they mean what the numeral does.
     */
    *value = es_text_value(start, length);
    if (role != ES_DELTA && role != ES_TIME) {
        return true;
    }
    value->kind = ES_VALUE_INTEGER;
    return es_parse_integer((const char *)start, length, &value->integer);
}

/* An object in a wanted place could bring fields of its own, and a role's text has to be unescaped.
 */
static bool take_other(es_reader *in, const es_json_slot *slot, es_value *value) {
    const bool list = in->left && *in->at == '[';
    return es_json_value_pass(in, slot->depth, value) &&
           (value->kind != ES_VALUE_COMPOUND || list || !slot->wanted) &&
           (value->kind != ES_VALUE_TEXT || slot->role == ES_ROLES);
}

bool es_json_shape_read(const es_json_shape *shape, es_reader *in, es_events *events) {
    if (!shape->count || !in->left) {
        return false;
    }
    es_plain_values values;
    es_plain_clear(values);
    es_cursor cursor = es_cursor_of(in->at, in->left);
    const uint8_t *fixed = shape->fixed;
    for (const es_json_slot *slot = shape->slots, *end = slot + shape->count; slot < end; slot++) {
        if (!take_fixed(&cursor, fixed, slot->lead)) {
            return false;
        }
        fixed += slot->lead;
        const es_cursor start = cursor;
        if (!take_ordinary(&cursor, slot->role, &values[slot->role])) {
            es_reader rest = es_cursor_rest(&start);
            if (!take_other(&rest, slot, &values[slot->role])) {
                return false;
            }
            cursor.at = rest.at;
        }
    }
    if (!take_fixed(&cursor, fixed, shape->closing) ||
        !es_plain_add(&shape->plain, values, events)) {
        return false;
    }
    *in = es_cursor_rest(&cursor);
    es_json_skip_blanks(in);
    return true;
}
