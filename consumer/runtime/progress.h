/* A line that rewrites itself while long work runs. Nothing is shown off a terminal. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct es_progress {
    const char *verb;
    int64_t start_ms;
    int64_t shown_ms; /* 0 before the first showing */
    bool enabled;
} es_progress;

es_progress es_progress_start(const char *verb);
/* `share` is from 0 to 1, or negative where the end is not known. */
void es_progress_show(es_progress *progress, int64_t events, double share);
void es_progress_end(es_progress *progress);
