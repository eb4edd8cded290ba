/* From the partitions' clocks to which windows are final, and which can be forgotten. */
#pragma once

#include "aggregate/watermark.h"

typedef struct es_standing {
    es_event_clock clock; /* not set for a partition without a snapshot */
    int64_t
        idle_ms; /* for how long it has had nothing to read; 0 unless that is past the timeout */
} es_standing;

typedef struct es_frontier {
    int64_t latest_ms;    /* the job's event time, or ES_DAWN_MS */
    int64_t reach_ms;     /* the same, run on by the wall clock while all partitions are idle */
    int64_t final_before; /* windows that end by then are final */
    int64_t needed_from;  /* no window that starts before can still be revised */
} es_frontier;

/* `revise_for_ms` is 0 for the default. */
es_frontier es_frontier_of(const es_standing *partitions, size_t count, const es_grid *grid,
                           int64_t revise_for_ms, int64_t wall_ms);
