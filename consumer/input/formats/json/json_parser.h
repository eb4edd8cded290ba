/* JSON records, read for the fields that are wanted and nothing else. */
#pragma once

#include "input/mapping/field_hint.h"
#include "input/mapping/field_tree.h"

enum { ES_JSON_MAX_SPANS = 64 };

typedef struct es_json_span {
    const uint8_t *start;
    const uint8_t *end;
    uint32_t node; /* ES_NO_NODE where it is not wanted */
    int depth;
} es_json_span;

/* Where a record's values are, in order. Only the objects that are wanted are taken apart. */
typedef struct es_json_spans {
    const uint8_t *start;
    const uint8_t *end;
    size_t count; /* which can be more than the spans that are kept */
    es_json_span spans[ES_JSON_MAX_SPANS];
} es_json_spans;

/* Parses one value, and skips the whitespace before and after it. The tree's scratch space must
 * have room for as many bytes as `in` has. `spans` may be NULL. */
bool es_json_parse_record(es_reader *in, es_field_tree *tree, es_json_spans *spans,
                          es_error *error);

/* Skips one value that lies `depth` levels within a record. Of a string it gives only the kind. */
bool es_json_skip_value(es_reader *in, int depth, es_value *value);

static inline bool es_json_is_whitespace(uint8_t byte) {
    return byte <= ' ' && (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t');
}

static inline void es_json_skip_whitespace(es_reader *in) {
    for (; in->left && es_json_is_whitespace(*in->at); in->left--) {
        in->at++;
    }
}

/* Skips whitespace. If the character is next, skips it and the whitespace after it too. */
static inline bool es_json_take(es_reader *in, char character) {
    es_json_skip_whitespace(in);
    if (!in->left || *in->at != (uint8_t)character) {
        return false;
    }
    in->at++;
    in->left--;
    es_json_skip_whitespace(in);
    return true;
}

/* The dotted paths of the first record's fields, for a message. */
void es_json_list_fields(const uint8_t *bytes, size_t size, es_field_hint *fields);
