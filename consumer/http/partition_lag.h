/* How far partitions are behind their ends, and for how long each has made no progress. */
#pragma once

#include "runtime/metrics.h"

typedef struct es_lag {
    es_partition_progress progress;
    int64_t end_offset;  /* -1 until it is known */
    int64_t moved_ms;    /* when it last advanced, or had nothing to read */
    int64_t uncommitted; /* records beyond the end, from the first of an open transaction on */
    int64_t blocked_ms;  /* since when those have kept the end where it is */
} es_lag;

typedef ES_LIST(es_lag) es_lags;

/* Makes the lags those of these partitions, in order of topic and number. `ends` has one for each,
 * and `written` one beyond any open transaction; or they are NULL where they could not be had, and
 * the last that were known then stay. */
bool es_lags_update(es_lags *lags, const es_progress_list *partitions, const int64_t *ends,
                    const int64_t *written, int64_t now_ms, es_error *error);

static inline int64_t es_lag_messages(const es_lag *lag) {
    return lag->end_offset > lag->progress.next_offset ? lag->end_offset - lag->progress.next_offset
                                                       : 0;
}

static inline bool es_lag_is_stalled(const es_lag *lag, int64_t now_ms, int64_t timeout_ms) {
    return es_lag_messages(lag) && now_ms - lag->moved_ms >= timeout_ms;
}

static inline bool es_lag_is_blocked(const es_lag *lag, int64_t now_ms, int64_t timeout_ms) {
    return lag->uncommitted && now_ms - lag->blocked_ms >= timeout_ms;
}
