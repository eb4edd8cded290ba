/* Formatting errors, and allocating with an error on failure. */
#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void es_error_set(es_error *error, es_status status, const char *format, ...) {
    if (!error) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void es_error_prefix(es_error *error, const char *format, ...) {
    if (!error) {
        return;
    }
    const es_error cause = *error;
    char place[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(place, sizeof place, format, arguments);
    va_end(arguments);
    es_error_set(error, cause.status, "%s: %s", place, cause.message);
}

void *es_allocate(size_t count, size_t item_bytes, es_error *error) {
    void *memory = calloc(count ? count : 1, item_bytes);
    if (!memory) {
        es_fail_memory(error);
    }
    return memory;
}
