/* Converts a field's value to a vertex id, a delta or a time, or says why it is none. */
#include "input/mapping/value.h"

#include "base/text.h"
#include "input/mapping/iso_time.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { QUOTED_BYTES = 60 };

typedef struct value_text {
    char text[QUOTED_BYTES + 4];
} value_text;

static value_text to_text(const es_value *value) {
    value_text result = {"a record or a list"};
    switch (value->kind) {
    case ES_VALUE_NULL:
        return (value_text){"null"};
    case ES_VALUE_BOOLEAN:
        return value->integer ? (value_text){"true"} : (value_text){"false"};
    case ES_VALUE_INTEGER:
    case ES_VALUE_TIME:
        snprintf(result.text, sizeof result.text, "%" PRId64, value->integer);
        break;
    case ES_VALUE_REAL:
        snprintf(result.text, sizeof result.text, "%.17g", value->real);
        break;
    case ES_VALUE_NUMBER_TEXT:
    case ES_VALUE_TEXT:
        snprintf(result.text, sizeof result.text, "%.*s%s",
                 value->length < QUOTED_BYTES ? (int)value->length : QUOTED_BYTES, value->text,
                 value->length > QUOTED_BYTES ? "..." : "");
        break;
    case ES_VALUE_COMPOUND:
        break;
    }
    return result;
}

bool es_fail_value(const es_value *value, const char *problem, es_error *error) {
    const char *quote =
        value->kind == ES_VALUE_TEXT || value->kind == ES_VALUE_NUMBER_TEXT ? "'" : "";
    return es_fail(error, ES_ERROR_INPUT, "%s%s%s %s", quote, to_text(value).text, quote, problem);
}

bool es_value_is(const es_value *value, const char *word, size_t length) {
    if (value->kind == ES_VALUE_TEXT || value->kind == ES_VALUE_NUMBER_TEXT) {
        return value->length == length && strncasecmp(value->text, word, length) == 0;
    }
    const value_text printed = to_text(value);
    return strlen(printed.text) == length && strncasecmp(printed.text, word, length) == 0;
}

size_t es_integer_part_length(const es_value *value) {
    size_t end = value->length;
    while (end > 0 && value->text[end - 1] == '0') {
        end--;
    }
    return end > 1 && value->text[end - 1] == '.' ? end - 1 : value->length;
}

static bool is_exactly_whole(double number) {
    return fabs(number) < 0x1p53 && number == trunc(number);
}

bool es_value_id(const es_value *value, es_id *id, es_error *error) {
    if (value->kind == ES_VALUE_INTEGER) {
        *id = es_id_integer(value->integer);
        return true;
    }
    if (value->kind == ES_VALUE_REAL && is_exactly_whole(value->real)) {
        *id = es_id_integer((int64_t)value->real);
        return true;
    }
    bool valid = value->kind == ES_VALUE_TEXT || value->kind == ES_VALUE_NUMBER_TEXT;
    *id =
        es_id_text(value->text, value->kind == ES_VALUE_NUMBER_TEXT ? es_integer_part_length(value)
                                                                    : value->length);
    for (size_t i = 0; value->kind == ES_VALUE_NUMBER_TEXT && i < id->length; i++) {
        valid &= id->text[i] <= '9' && id->text[i] != '.';
    }
    if (!valid) {
        return es_fail_value(value, "cannot be an id, which is a whole number or a text", error);
    }
    if (id->length > ES_MAX_ID_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT, "an id has %zu bytes, and the limit is %d",
                       id->length, ES_MAX_ID_BYTES);
    }
    return id->length || es_fail(error, ES_ERROR_INPUT, "an id is empty");
}

/* NaN where it is not a number. */
static double number_of(const es_value *value) {
    if (value->kind == ES_VALUE_INTEGER || value->kind == ES_VALUE_REAL) {
        return value->kind == ES_VALUE_REAL ? value->real : (double)value->integer;
    }
    if (value->kind != ES_VALUE_TEXT && value->kind != ES_VALUE_NUMBER_TEXT) {
        return NAN;
    }
    int64_t integer = 0;
    if (es_parse_integer(value->text, value->length, &integer)) {
        return (double)integer;
    }
    const value_text printed = to_text(value);
    char *rest = NULL;
    const double number = strtod(printed.text, &rest);
    const bool decimal = value->length && strspn(printed.text, "0123456789+-.eE") == value->length;
    return decimal && !*rest ? number : NAN;
}

bool es_value_delta(const es_value *value, int64_t *delta, es_error *error) {
    const double number = number_of(value);
    if (!(fabs(number) <= (double)ES_MAX_DELTA) || number != trunc(number)) {
        return es_fail_value(value, "is not a whole number within the limit of -10^12 to 10^12",
                             error);
    }
    *delta = (int64_t)number;
    return true;
}

bool es_value_time(const es_value *value, int64_t *time_ms, es_error *error) {
    if (value->kind == ES_VALUE_TIME) {
        *time_ms = value->integer;
        return true;
    }
    if (value->kind == ES_VALUE_TEXT && es_parse_iso_time(value->text, value->length, time_ms)) {
        return true;
    }
    int64_t whole = value->integer;
    const bool integer = value->kind == ES_VALUE_INTEGER ||
                         ((value->kind == ES_VALUE_TEXT || value->kind == ES_VALUE_NUMBER_TEXT) &&
                          es_parse_integer(value->text, value->length, &whole));
    const double number = number_of(value);
    if (!(fabs(number) < 0x1p63)) {
        return es_fail_value(
            value,
            "is not a time: expected epoch seconds, milliseconds or microseconds, "
            "or ISO 8601 as in 2024-01-31T12:00:00Z; --time-format reads other spellings",
            error);
    }
    if (fabs(number) < (double)ES_EPOCH_SECONDS_BELOW) {
        /* A microsecond is added for what the fraction has lost in binary. */
        *time_ms = (int64_t)floor((number * 1000) + 0.001);
        return true;
    }
    int64_t per_ms = 1;
    while (fabs(number) / (double)per_ms >= (double)ES_EPOCH_MS_BELOW) {
        per_ms *= 1000;
    }
    *time_ms = es_floor_divide(integer ? whole : (int64_t)floor(number), per_ms);
    return true;
}

es_uuid es_uuid_text(const uint8_t *bytes) {
    es_uuid uuid = {""};
    for (size_t i = 0, at = 0; i < 16; i++) {
        at += (size_t)snprintf(uuid.text + at, sizeof uuid.text - at, "%s%02x",
                               i == 4 || i == 6 || i == 8 || i == 10 ? "-" : "", bytes[i]);
    }
    return uuid;
}
