#include "batch/aggregation.h"

enum {
    BATCH_EVENTS = 4096,
    /* After so many events, the panes that none of them went to are put on the shelf. */
    EVENTS_PER_SWEEP = 32768,
    /* Beyond so many times the sketch's size, all are. */
    SIZES_IN_MEMORY = 8,
    LEAST_MEMORY_BYTES = 32 << 20,
};

bool es_lane_open(es_lane *lane, es_tally *tally, es_error *error) {
    const es_config *config = &tally->context->config;
    *lane = (es_lane){tally};
    if (config->window_ms) {
        lane->panes = es_panes_new(config, error);
        return lane->panes != NULL;
    }
    lane->batch = es_batch_new(error);
    lane->sketch = lane->batch && !tally->recount ? es_sketch_new(config->sketch, error) : NULL;
    return lane->batch && (tally->recount || lane->sketch);
}

void es_lane_release(es_lane *lane) {
    es_batch_free(lane->batch);
    es_sketch_free(lane->sketch);
    es_panes_free(lane->panes);
}

static bool flush(es_lane *lane, es_error *error) {
    bool done = false;
    if (lane->sketch) {
        done = es_sketch_update(lane->sketch, lane->batch, error);
    } else {
        pthread_mutex_lock(&lane->tally->lock);
        done = es_recount_update(lane->tally->recount, lane->batch, error);
        pthread_mutex_unlock(&lane->tally->lock);
    }
    es_batch_truncate(lane->batch, 0);
    return done;
}

static bool shelve(es_tally *tally, const es_pane *pane, es_error *error) {
    pthread_mutex_lock(&tally->lock);
    const bool done =
        es_shelf_put(&tally->shelf, pane->start_ms, pane->events, &pane->packed, error);
    pthread_mutex_unlock(&tally->lock);
    return done;
}

/* A pane that gets more events afterwards starts a new piece, and the pieces add up. */
static bool sweep(es_lane *lane, bool all, es_error *error) {
    es_panes *panes = lane->panes;
    const size_t count = es_list_count(&panes->list);
    all |= es_panes_memory(panes, count) >
           LEAST_MEMORY_BYTES + (SIZES_IN_MEMORY * (size_t)panes->config->sketch_bytes);
    bool done = true;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        es_pane *pane = &panes->list.items[i];
        if (pane->touched && !all) {
            pane->touched = false;
            panes->list.items[kept++] = *pane;
            continue;
        }
        done = done && es_pane_pack(pane, panes->config, error) && shelve(lane->tally, pane, error);
        es_pane_release(pane);
    }
    panes->list.buffer.size = kept * sizeof(es_pane);
    return done;
}

bool es_lane_add(es_lane *lane, const es_event *event, int64_t written_ms, es_error *error) {
    if (!es_period_holds(lane->tally->period, event->time_ms)) {
        return true;
    }
    if (!lane->panes) {
        lane->counts.events++;
        return es_batch_add(lane->batch, event->src, event->dst, event->delta, error) &&
               (lane->counts.events % BATCH_EVENTS || flush(lane, error));
    }
    /* With all the input at hand, nothing has to be late unless that is asked for. */
    if (lane->panes->config->grace_ms >= 0 &&
        es_panes_admit(lane->panes, event->time_ms, written_ms) == ES_LATE) {
        lane->counts.late++;
        return true;
    }
    return es_panes_add(lane->panes, event, error) &&
           (++lane->counts.events % EVENTS_PER_SWEEP || sweep(lane, false, error));
}

bool es_lane_finish(es_lane *lane, es_error *error) {
    es_tally *tally = lane->tally;
    bool done = lane->panes ? sweep(lane, true, error) : flush(lane, error);
    if (done && lane->sketch && tally->has_one_lane) {
        tally->sketch = lane->sketch;
        lane->sketch = NULL;
    } else if (done && lane->sketch) {
        es_pane whole = {0};
        done = es_sketch_pack(lane->sketch, &whole.packed, error) && shelve(tally, &whole, error);
        es_pane_release(&whole);
    }
    pthread_mutex_lock(&tally->lock);
    es_counts_add(&tally->counts, &lane->counts);
    pthread_mutex_unlock(&tally->lock);
    return done;
}
