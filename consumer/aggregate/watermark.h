/* A partition's event time. It depends on the partition's records alone, so that what is late is
 * the same for whoever reads them, and whenever.
 *
 * It follows the latest event, unless that is a timestamp jump: far ahead of the watermark, or of
 * the time at which its own record was written. Only a few timestamp jumps in a row are accepted.
 */
#pragma once

#include "aggregate/window_grid.h"

enum { ES_JUMPS_TO_ACCEPT = 4 };

typedef struct es_timestamp_jump {
    int64_t time_ms;
    bool ahead_of_record;
} es_timestamp_jump;

typedef struct es_watermark {
    int64_t time_ms; /* ES_TIME_MIN until it is set */
    es_timestamp_jump jumps[ES_JUMPS_TO_ACCEPT];
    size_t jump_count;
} es_watermark;

/* `written_ms` is the record's timestamp, or negative where there is none. */
static inline bool es_is_ahead_of_record(const es_window_grid *grid, int64_t time_ms,
                                         int64_t written_ms) {
    return written_ms >= 0 && time_ms - grid->grace_ms > written_ms;
}

/* The latest time that is no timestamp jump. */
int64_t es_watermark_horizon(const es_watermark *watermark, const es_window_grid *grid);
void es_watermark_observe(es_watermark *watermark, const es_window_grid *grid, int64_t time_ms,
                          int64_t written_ms);
