/* From the partitions' watermarks to which windows are final, and which can be forgotten. */
#pragma once

#include "aggregate/watermark.h"

typedef struct es_partition_watermark {
    es_watermark watermark; /* not set for a partition without a segment */
    int64_t
        idle_ms; /* for how long it has had nothing to read; 0 unless that is past the timeout */
} es_partition_watermark;

typedef struct es_job_watermark {
    int64_t latest_ms;    /* the job's event time, or ES_TIME_MIN */
    int64_t reach_ms;     /* the same, run on by the wall clock while all partitions are idle */
    int64_t final_before; /* windows that end by then are final */
    int64_t needed_from;  /* no window that starts before can still be revised */
} es_job_watermark;

/* `revise_for_ms` is 0 for the default. */
es_job_watermark es_job_watermark_of(const es_partition_watermark *partitions, size_t count,
                                     const es_window_grid *grid, int64_t revise_for_ms,
                                     int64_t wall_ms);
