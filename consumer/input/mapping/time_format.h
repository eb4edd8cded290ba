/* Times that are written as --time-format says, and numbers that look as if they needed it. */
#pragma once

#include "input/mapping/value.h"

/* Fails with ES_ERROR_ARGUMENT for a format that could not place an event. */
bool es_check_time_format(const char *format, es_error *error);

/* The format is `excel`, `epoch`, or a pattern of strptime in which %f is a second's fraction. The
 * time is in UTC unless the pattern has %z. Without a format this is es_value_time. */
bool es_value_time_as(const es_value *value, const char *format, int64_t *time_ms, es_error *error);

typedef struct es_likely_time_format {
    const char *format; /* NULL for none */
    const char *kind;   /* what such numbers are, in the plural */
    /* It has a valid month and day. The others can as well be seconds from some start. */
    bool is_date;
} es_likely_time_format;

/* For a number that was taken for this epoch time, and is more likely something else, as 20240131
 * is a date and not a second in August 1970. */
es_likely_time_format es_likely_time_format_of(int64_t time_ms);

/* Whether it is a date or a time of day in some common spelling. */
bool es_looks_like_time(const es_value *text);
