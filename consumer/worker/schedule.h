/* When a worker's next round of writing is due, and what it is to do. A round that comes later
 * costs only freshness. These are plain functions, which are told the time. */
#pragma once

#include "config/settings.h"
#include "worker/partition.h"

typedef struct es_round_cost {
    int64_t began_ms;
    int64_t cpu_us;
    int64_t bytes; /* written */
} es_round_cost;

typedef struct es_schedule {
    int64_t interval_ms;
    int64_t bytes_per_second; /* 0 for no cap */
    int64_t flushed_ms;       /* when all partitions last were */
    int64_t audited_ms;       /* when all their logs and chains were last looked at */
    es_round_cost last;
    bool folds_left;
    bool busy; /* the polling thread has been, of late */
    int64_t sampled_ms;
    int64_t sampled_work_us;
} es_schedule;

typedef enum es_flush {
    ES_FLUSH_NONE,
    ES_FLUSH_FIRST, /* those that have been read to their end, and have yet to be flushed */
    ES_FLUSH_ALL,
} es_flush;

typedef struct es_round_plan {
    bool due;
    es_flush flush;
    bool audit;
} es_round_plan;

/* Takes how long the polling thread has worked in all, or waited for the updater. */
void es_schedule_observe(es_schedule *schedule, int64_t now_ms, int64_t work_us);
es_round_plan es_schedule_next(const es_schedule *schedule, const es_partitions *partitions,
                               int64_t now_ms);
void es_schedule_begin(es_schedule *schedule, es_round_plan plan, int64_t now_ms);

bool es_flush_takes(es_flush flush, const es_partition *partition);
/* Whether they must be flushed before another record is read. Half of `memory_bytes` is for them,
 * and half for the round that is being written. */
bool es_memory_is_used_up(const es_partitions *partitions, int64_t memory_bytes);
