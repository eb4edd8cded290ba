/* A partition's event time. It depends on the partition's records alone, so that what is late is
 * the same for whoever reads them, and whenever.
 *
 * It follows the latest event, unless that is a leap: far ahead of the clock, or of the time at
 * which its own record was written. Only a few leaps in a row are believed. */
#pragma once

#include "aggregate/window_grid.h"

enum { ES_LEAPS_TO_BELIEVE = 4 };

typedef struct es_leap {
    int64_t time_ms;
    bool ahead_of_record;
} es_leap;

typedef struct es_event_clock {
    int64_t now_ms; /* ES_DAWN_MS until it is set */
    es_leap leaps[ES_LEAPS_TO_BELIEVE];
    size_t leap_count;
} es_event_clock;

/* `written_ms` is the record's timestamp, or negative where there is none. */
static inline bool es_is_ahead_of_record(const es_grid *grid, int64_t time_ms, int64_t written_ms) {
    return written_ms >= 0 && time_ms - grid->grace_ms > written_ms;
}

/* The latest time that is no leap. */
int64_t es_clock_horizon(const es_event_clock *clock, const es_grid *grid);
void es_clock_observe(es_event_clock *clock, const es_grid *grid, int64_t time_ms,
                      int64_t written_ms);
