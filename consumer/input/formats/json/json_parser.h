/* JSON records, read for the fields that are wanted and nothing else. */
#pragma once

#include "input/mapping/field_list.h"
#include "input/mapping/field_tree.h"

enum { ES_JSON_SPANS = 64 };

typedef struct es_json_span {
    const uint8_t *start;
    const uint8_t *end;
    uint32_t node; /* ES_NO_NODE where it is not wanted */
    int depth;
} es_json_span;

/* Where a record's values are, in order. Only the objects that are wanted are taken apart. */
typedef struct es_json_outline {
    const uint8_t *start;
    const uint8_t *end;
    size_t count; /* which can be more than the spans that are kept */
    es_json_span spans[ES_JSON_SPANS];
} es_json_outline;

/* Reads the one value that the bytes begin with, after blanks, and leaves `in` after the blanks
 * that follow it. The paths' scratch space must have room for as many bytes as `in` has. The
 * outline may be NULL. */
bool es_json_record_read(es_reader *in, es_paths *paths, es_json_outline *outline, es_error *error);

/* Passes one value that lies `depth` levels within a record. Of a text it tells only the kind. */
bool es_json_value_pass(es_reader *in, int depth, es_value *value);

static inline bool es_json_is_blank(uint8_t byte) {
    return byte <= ' ' && (byte == ' ' || byte == '\n' || byte == '\r' || byte == '\t');
}

static inline void es_json_skip_blanks(es_reader *in) {
    for (; in->left && es_json_is_blank(*in->at); in->left--) {
        in->at++;
    }
}

/* Takes the blanks that come, and then the character and the blanks after it, if that is next. */
static inline bool es_json_take(es_reader *in, char character) {
    es_json_skip_blanks(in);
    if (!in->left || *in->at != (uint8_t)character) {
        return false;
    }
    in->at++;
    in->left--;
    es_json_skip_blanks(in);
    return true;
}

/* The dotted paths of the first record's fields, for a message. */
void es_json_list_fields(const uint8_t *bytes, size_t size, es_field_list *fields);
