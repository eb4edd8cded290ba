/* ISO 8601 dates and times to epoch milliseconds. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* 2024-01-31, with or without a time of day after T or a blank, and a zone after that. */
bool es_parse_iso_time(const char *text, size_t length, int64_t *time_ms);

static inline int64_t es_floor_divide(int64_t number, int64_t divisor) {
    return (number / divisor) - (number % divisor < 0);
}
