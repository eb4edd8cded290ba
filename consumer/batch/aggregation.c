#include "batch/aggregation.h"

#include "runtime/clock.h"

enum {
    RECOUNT_BATCH_EVENTS = 4096,
    /* After so many events, the panes that none of them went to are spilled. */
    EVENTS_PER_SWEEP = 32768,
    /* Beyond so many times the sketch's size, all are. */
    SIZES_IN_MEMORY = 8,
    LEAST_MEMORY_BYTES = 32 << 20,
};

bool es_aggregator_open(es_aggregator *aggregator, es_aggregation *aggregation, es_error *error) {
    *aggregator =
        (es_aggregator){aggregation, .watermark.time_ms = ES_TIME_MIN, .wall_ms = es_epoch_ms(),
                        .store = {aggregation->store.settings, aggregation->store.grid}};
    aggregator->to_recount = aggregation->recount ? es_batch_new(error) : NULL;
    return aggregator->to_recount || !aggregation->recount;
}

void es_aggregator_release(es_aggregator *aggregator) {
    es_batch_free(aggregator->to_recount);
    es_pane_store_clear(&aggregator->store);
}

static bool recount(es_aggregator *aggregator, es_error *error) {
    es_aggregation *aggregation = aggregator->aggregation;
    pthread_mutex_lock(&aggregation->lock);
    const bool done = es_recount_update(aggregation->recount, aggregator->to_recount, error);
    pthread_mutex_unlock(&aggregation->lock);
    es_batch_truncate(aggregator->to_recount, 0);
    return done;
}

typedef struct sweep {
    es_aggregation *aggregation;
    bool all;
    bool done;
    es_error *error;
} sweep;

/* A pane that gets more events afterwards gives another part, and the parts add up. */
static bool spill_if_still(es_pane *pane, void *context) {
    sweep *state = context;
    es_aggregation *aggregation = state->aggregation;
    const bool stays = pane->touched && !state->all;
    pane->touched = false;
    state->done = state->done && (stays || es_pane_pack(pane, 1, state->error));
    if (stays || !state->done) {
        return false;
    }
    pthread_mutex_lock(&aggregation->lock);
    es_pane *sum = es_pane_store_get(&aggregation->store, pane->key, state->error);
    state->done = sum && es_pane_spill(pane, sum, &aggregation->spill, state->error);
    if (state->done) {
        sum->events += pane->events;
    }
    pthread_mutex_unlock(&aggregation->lock);
    return true;
}

static bool spill(es_aggregator *aggregator, bool all, es_error *error) {
    sweep state = {aggregator->aggregation, all, true, error};
    es_pane_store_remove_if(&aggregator->store, spill_if_still, &state);
    return state.done;
}

static bool is_too_large(const es_aggregator *aggregator) {
    const size_t sketch_bytes = (size_t)aggregator->aggregation->config->sketch.bytes;
    return es_list_count(&aggregator->store.panes) > 1 &&
           es_pane_store_memory(&aggregator->store) >
               LEAST_MEMORY_BYTES + (SIZES_IN_MEMORY * sketch_bytes);
}

bool es_aggregator_add(es_aggregator *aggregator, const es_event *event, int64_t written_ms,
                       es_error *error) {
    const es_aggregation *aggregation = aggregator->aggregation;
    if (!es_period_holds(aggregation->period, event->time_ms)) {
        return true;
    }
    if (aggregator->to_recount) {
        return es_batch_add(aggregator->to_recount, event->src, event->dst, event->delta, error) &&
               (++aggregator->counts.events % RECOUNT_BATCH_EVENTS || recount(aggregator, error));
    }
    /* With all the input at hand, nothing has to be late unless that is asked for. */
    if (aggregation->config->windows.grace_ms >= 0 &&
        es_watermark_admit(&aggregator->watermark, &aggregator->store.grid, event->time_ms,
                           written_ms, aggregator->wall_ms) == ES_LATE) {
        aggregator->counts.late++;
        return true;
    }
    return es_pane_store_add_event(&aggregator->store, ES_NO_GROUP, event, error) &&
           (++aggregator->counts.events % EVENTS_PER_SWEEP ||
            spill(aggregator, is_too_large(aggregator), error));
}

bool es_aggregator_finish(es_aggregator *aggregator, es_error *error) {
    es_aggregation *aggregation = aggregator->aggregation;
    bool done = true;
    if (aggregator->to_recount) {
        done = recount(aggregator, error);
    } else if (aggregation->has_one_aggregator && !aggregation->spill.file) {
        const es_pane_store empty = aggregation->store;
        aggregation->store = aggregator->store;
        aggregator->store = empty;
    } else {
        done = spill(aggregator, true, error);
    }
    pthread_mutex_lock(&aggregation->lock);
    es_counts_add(&aggregation->counts, &aggregator->counts);
    pthread_mutex_unlock(&aggregation->lock);
    return done;
}
