/* The sum of all partitions' chains, pane by pane. Only new segments are added to it. It is summed
 * afresh when a chain no longer passes through what was added.
 *
 * It knows every pane's count of events, but keeps in memory only the sketches that there is room
 * for. The others are evicted, and read from the chains again when a window needs them. */
#pragma once

#include "aggregate/watermark.h"
#include "aggregate/window_assembler.h"
#include "coordinator/parallel_sum.h"
#include "input/history/history.h"
#include "state/state_topic.h"

/* What the sum has of one partition. */
typedef struct es_summed_partition {
    const char *topic; /* one of the settings' */
    int32_t partition;
    bool compacted;
    uint64_t digest;      /* ES_START_DIGEST while the partition is not covered */
    es_position position; /* at that digest, like the next */
    es_watermark watermark;
    es_findings findings;
    es_input_gap gap;
    es_time_range lost;
    int64_t moved_ms;       /* when it last gained an event */
    int64_t awaited_offset; /* an end that the log has had since, beyond the position; or 0 */
} es_summed_partition;

typedef struct es_running_sum {
    es_state_topic *state;
    ES_LIST(es_summed_partition) partitions; /* by topic, and then by number */
    es_pane_store store;
    es_window_assembler assembler;
    int64_t expired_before;  /* it has no panes that start before this */
    es_time_range wanted;    /* these panes are evicted last */
    double fill_when_summed; /* of the samples of a job without windows */
    /* Without windows, a sum from nothing is made on several threads. That cannot tell which
     * segment is malformed, so after a failure the next is made on one. */
    es_parallel_sum parallel;
    bool in_parallel;
    bool parallel_failed;
    bool changed; /* since the caller last cleared this */
} es_running_sum;

void es_running_sum_init(es_running_sum *sum, es_state_topic *state, size_t threads);
/* Leaves it as new. */
void es_running_sum_clear(es_running_sum *sum);

/* Makes room for partitions that the topics have gained. */
bool es_running_sum_find_partitions(es_running_sum *sum, es_error *error);
/* Adds the segments that the index has gained. A damaged one is discarded, and the next try goes
 * better. */
bool es_running_sum_update(es_running_sum *sum, es_error *error);

/* Makes the panes in the range ready to be assembled. The index must be as the last update found
 * it. */
bool es_running_sum_load(es_running_sum *sum, es_time_range range, es_error *error);
void es_running_sum_evict_before(es_running_sum *sum, int64_t start_ms);
void es_running_sum_expire(es_running_sum *sum, int64_t before_ms);

/* The events of all panes before this time, expired ones too; negative where that is not known. */
int64_t es_running_sum_events_before(const es_running_sum *sum, int64_t time_ms);
/* Whether panes in the range were lost from the state topic. */
bool es_running_sum_lacks(const es_running_sum *sum, es_time_range range);
