/* Numbers as people read them. The text is returned in a struct, to be used within a printf. */
#pragma once

#include <stdint.h>

typedef struct es_short_text {
    char text[48];
} es_short_text;

/* 1,234,567, or 0.4213, or 2.82e+15. */
es_short_text es_number_text(double number);
/* 950, 12k, 3.4M. */
es_short_text es_short_number_text(double number);
/* 800ms, 12s, 5m, 3h, 2d. */
es_short_text es_duration_text(int64_t duration_ms);
/* 2024-01-31T12:00:00Z, with milliseconds where there are any. */
es_short_text es_time_text(int64_t epoch_ms);
