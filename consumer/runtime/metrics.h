/* The counters and per-partition gauges that workers and coordinators update, and the HTTP server
 * reads. Where `metrics` is NULL, an update does nothing. Any thread may use them. */
#pragma once

#include "runtime/list.h"
#include "runtime/record.h"

#include <pthread.h>
#include <stdatomic.h>

typedef enum es_counter {
    ES_COUNTER_EVENTS,
    ES_COUNTER_MESSAGES,
    ES_COUNTER_MALFORMED, /* the reasons to reject, in the order of their metric's labels */
    ES_COUNTER_PAST_LIMIT,
    ES_COUNTER_LOST_CHANGES,
    ES_COUNTER_LATE,
    ES_COUNTER_TOO_EARLY,
    ES_COUNTER_REBALANCES,
    ES_COUNTER_RESTORES,
    ES_COUNTER_SEGMENTS,
    ES_COUNTER_WRITING_MS,
    ES_COUNTER_WRITTEN_BYTES,
    ES_COUNTER_REPORTS,
    ES_COUNTER_REPORT_MS,
    /* These two count services, and also go down. */
    ES_COUNTER_READY,
    ES_COUNTER_LEADING,
    ES_COUNTERS,
} es_counter;

/* How far a partition has come. */
typedef struct es_partition_progress {
    char topic[ES_MAX_TOPIC_BYTES + 1];
    int32_t partition;
    int64_t next_offset;
    int64_t stored_epoch_ms; /* 0 without a segment */
    int64_t stored_bytes;
    const void *owner;
} es_partition_progress;

typedef ES_LIST(es_partition_progress) es_progress_list;

typedef struct es_metrics {
    char url[128]; /* at which it is served */
    _Atomic int64_t counters[ES_COUNTERS];
    pthread_mutex_t lock; /* over the partitions */
    es_progress_list partitions;
} es_metrics;

void es_metrics_add(es_metrics *metrics, es_counter counter, int64_t amount);
/* For a counter that counts services: adds or removes this service when `now` changes. */
void es_metrics_flag(es_metrics *metrics, es_counter counter, bool *reported, bool now);

/* Replaces all that this owner has reported. */
bool es_metrics_update_partitions(es_metrics *metrics, const void *owner,
                                  const es_progress_list *partitions, es_error *error);
/* Replaces the contents of `copy`. */
bool es_metrics_read_partitions(es_metrics *metrics, es_progress_list *copy, es_error *error);
