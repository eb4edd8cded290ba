/* Where the events of files or of a replay go: into a pane store, or into a second pass. */
#pragma once

#include "aggregate/pane_store.h"
#include "aggregate/watermark.h"
#include "config/config.h"
#include "input/history/history.h"
#include "report/report.h"

#include <pthread.h>

static inline bool es_period_is_bounded(es_time_range period) {
    return period.from_ms > ES_TIME_MIN || period.to_ms < ES_TIME_MAX;
}

/* Without bounds, an event needs no time. */
static inline bool es_period_holds(es_time_range period, int64_t time_ms) {
    return !es_period_is_bounded(period) || es_time_range_holds(period, time_ms);
}

typedef struct es_aggregation {
    const es_context *context; /* a quiet one in the second pass */
    const es_config *config;
    es_time_range period; /* of --from and --to */
    int64_t open_from_ms; /* from when on the source can still gain events */
    bool has_one_aggregator;
    json_t *coverage; /* {complete, notes}, and more fields of the report that the source knows */
    bool two_kinds;   /* the fields of the ends sound like two kinds of thing */
    pthread_mutex_t lock; /* over all below */
    es_counts counts;
    es_findings findings;
    /* Input before this event time may be gone, as `cut_note` says; which is NULL where none is. */
    int64_t cut_before_ms;
    json_t *cut_note;
    es_pane_store store;
    es_spill_file spill;
    es_recount *recount; /* during the second pass */
} es_aggregation;

/* Reads the whole input into aggregators of the aggregation. It may be called twice. */
typedef bool es_pass(void *source, es_aggregation *aggregation, es_error *error);

/* One ordered stream of events, used by one thread. */
typedef struct es_aggregator {
    es_aggregation *aggregation;
    es_counts counts; /* the aggregator keeps `events` and `late`, and the source the others */
    es_watermark watermark;
    int64_t wall_ms; /* when it was opened */
    es_pane_store store;
    es_batch *to_recount; /* in the second pass */
} es_aggregator;

/* Release the aggregator also after a failure. */
bool es_aggregator_open(es_aggregator *aggregator, es_aggregation *aggregation, es_error *error);
/* Passes over an event outside the period. `written_ms` is negative without a record. */
bool es_aggregator_add(es_aggregator *aggregator, const es_event *event, int64_t written_ms,
                       es_error *error);
/* Hands all that it has counted to the aggregation. */
bool es_aggregator_finish(es_aggregator *aggregator, es_error *error);
void es_aggregator_release(es_aggregator *aggregator);
