/* A field's value as any format gives it, and what it means as an id, a change or a time. */
#pragma once

#include "input/event.h"

/* Where a time is a bare number, its size tells its unit. */
#define ES_EPOCH_SECONDS_BELOW INT64_C(100000000000)
#define ES_EPOCH_MS_BELOW (1000 * ES_EPOCH_SECONDS_BELOW)

typedef enum es_value_kind {
    ES_VALUE_NULL,
    ES_VALUE_BOOLEAN, /* in `integer` */
    ES_VALUE_INTEGER,
    ES_VALUE_REAL,
    ES_VALUE_NUMBER_TEXT, /* a number as it was written, in `text` */
    ES_VALUE_TEXT,
    ES_VALUE_TIME,     /* epoch milliseconds in `integer`, by a logical type */
    ES_VALUE_COMPOUND, /* a record, a list or a map */
} es_value_kind;

typedef struct es_value {
    es_value_kind kind;
    uint32_t generation; /* see es_field_tree */
    union {
        int64_t integer;
        double real;
        const char *text;
    };
    size_t length;
} es_value;

static inline es_value es_text_value(const void *text, size_t length) {
    return (es_value){ES_VALUE_TEXT, .text = text, .length = length};
}

bool es_value_id(const es_value *value, es_id *id, es_error *error);
bool es_value_delta(const es_value *value, int64_t *delta, es_error *error);
/* A number counts seconds, or thousandths, millionths or billionths of one, whichever puts it
 * before the year 5138. A text may also be ISO 8601, in UTC unless it says otherwise. */
bool es_value_time(const es_value *value, int64_t *time_ms, es_error *error);
/* Whether it is this word, in any letter case. Truth values and integers count as they are spelled.
 */
bool es_value_is(const es_value *value, const char *word, size_t length);

typedef struct es_uuid {
    char text[37];
} es_uuid;

/* From its sixteen bytes. */
es_uuid es_uuid_text(const uint8_t *bytes);

/* "'the value' <complaint>", with no more than the beginning of a long one. */
bool es_fail_value(const es_value *value, const char *problem, es_error *error);
/* Tools that have only floating point write 7 as 7.0. Returns the length without that. */
size_t es_integer_part_length(const es_value *value);
