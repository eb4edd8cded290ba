/* Where the events of files or of a replay go: into a sketch, into panes, or into a second pass. */
#pragma once

#include "base/json.h"
#include "batch/spill_file.h"
#include "report/report.h"
#include "runtime/context.h"

#include <pthread.h>

typedef struct es_period {
    int64_t from_ms; /* ES_DAWN_MS and ES_DUSK_MS where there is no bound */
    int64_t to_ms;
} es_period;

static inline bool es_period_is_bounded(es_period period) {
    return period.from_ms > ES_DAWN_MS || period.to_ms < ES_DUSK_MS;
}

static inline bool es_period_holds(es_period period, int64_t time_ms) {
    return !es_period_is_bounded(period) || (time_ms >= period.from_ms && time_ms < period.to_ms);
}

typedef struct es_tally {
    es_context *context;
    es_period period;
    int64_t open_from_ms; /* from when on the source can still gain events */
    bool has_one_lane;
    json_t *coverage; /* {complete, notes}, and more fields of the report that the source knows */

    pthread_mutex_t lock; /* over all below */
    es_counts counts;
    es_shelf shelf;
    es_sketch *sketch;   /* of the only lane; else its parts are on the shelf */
    es_recount *recount; /* during the second pass */
} es_tally;

/* Reads the whole input into lanes of the tally. It may be called twice. */
typedef bool es_pass(void *source, es_tally *tally, es_error *error);

/* One ordered stream of events, used by one thread. */
typedef struct es_lane {
    es_tally *tally;
    es_counts counts; /* the lane keeps `events` and `late`, and the source the others */
    es_batch *batch;
    es_sketch *sketch;
    es_panes *panes;
} es_lane;

/* Release the lane also after a failure. */
bool es_lane_open(es_lane *lane, es_tally *tally, es_error *error);
/* Passes over an event outside the period. `written_ms` is negative without a record. */
bool es_lane_add(es_lane *lane, const es_event *event, int64_t written_ms, es_error *error);
/* Hands all that it has counted to the tally. */
bool es_lane_finish(es_lane *lane, es_error *error);
void es_lane_release(es_lane *lane);
