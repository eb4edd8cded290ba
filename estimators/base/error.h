/* The one way to report a failure: return false or NULL, and fill an es_error. */
#pragma once

#include "edgesketch.h"

#define ES_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define ES_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

void es_error_set(es_error *error, es_status status, const char *format, ...) ES_PRINTF(3);
/* Puts "place: " before the message that `error` holds. */
void es_error_prefix(es_error *error, const char *format, ...) ES_PRINTF(2);

static inline bool es_false(void) {
    return false;
}

/* These are false, for `return es_fail(...)`. As macros they let the analyzer see that. */
#define es_fail(...) (es_error_set(__VA_ARGS__), es_false())
#define es_fail_at(...) (es_error_prefix(__VA_ARGS__), es_false())
#define es_fail_memory(error) es_fail(error, ES_ERROR_MEMORY, "out of memory")
#define es_fail_overflow(error) es_fail(error, ES_ERROR_LIMIT, "a count has outgrown 64 bits")

/* Zeroed memory for `count` items, which may be none. */
void *es_allocate(size_t count, size_t item_bytes, es_error *error);
