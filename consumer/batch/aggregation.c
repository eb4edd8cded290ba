#include "batch/aggregation.h"

enum {
    BATCH_EVENTS = 4096,
    /* After so many events, the panes that none of them went to are put in the spill file. */
    EVENTS_PER_SWEEP = 32768,
    /* Beyond so many times the sketch's size, all are. */
    SIZES_IN_MEMORY = 8,
    LEAST_MEMORY_BYTES = 32 << 20,
};

bool es_aggregator_open(es_aggregator *aggregator, es_aggregation *aggregation, es_error *error) {
    const es_config *config = aggregation->config;
    *aggregator = (es_aggregator){aggregation};
    if (config->windows.window_ms) {
        aggregator->panes = es_pane_store_new(&config->windows, &config->sketch, error);
        return aggregator->panes != NULL;
    }
    aggregator->batch = es_batch_new(error);
    aggregator->sketch = aggregator->batch && !aggregation->recount
                             ? es_sketch_new(config->sketch.settings, error)
                             : NULL;
    return aggregator->batch && (aggregation->recount || aggregator->sketch);
}

void es_aggregator_release(es_aggregator *aggregator) {
    es_batch_free(aggregator->batch);
    es_sketch_free(aggregator->sketch);
    es_pane_store_free(aggregator->panes);
}

static bool flush(es_aggregator *aggregator, es_error *error) {
    bool done = false;
    if (aggregator->sketch) {
        done = es_sketch_update(aggregator->sketch, aggregator->batch, error);
    } else {
        pthread_mutex_lock(&aggregator->aggregation->lock);
        done = es_recount_update(aggregator->aggregation->recount, aggregator->batch, error);
        pthread_mutex_unlock(&aggregator->aggregation->lock);
    }
    es_batch_truncate(aggregator->batch, 0);
    return done;
}

static bool spill_pane(es_aggregation *aggregation, const es_pane *pane, es_error *error) {
    pthread_mutex_lock(&aggregation->lock);
    const bool done =
        es_spill_file_put(&aggregation->spill, pane->start_ms, pane->events, &pane->packed, error);
    pthread_mutex_unlock(&aggregation->lock);
    return done;
}

/* A pane that gets more events afterwards starts a new entry, and the entries add up. */
static bool sweep(es_aggregator *aggregator, bool all, es_error *error) {
    es_pane_store *panes = aggregator->panes;
    const size_t count = es_list_count(&panes->list);
    all |= es_pane_store_memory(panes, count) >
           LEAST_MEMORY_BYTES + (SIZES_IN_MEMORY * (size_t)panes->sketching->bytes);
    bool done = true;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        es_pane *pane = &panes->list.items[i];
        if (pane->touched && !all) {
            pane->touched = false;
            panes->list.items[kept++] = *pane;
            continue;
        }
        done = done && es_pane_pack(pane, panes->sketching, error) &&
               spill_pane(aggregator->aggregation, pane, error);
        es_pane_release(pane);
    }
    panes->list.buffer.size = kept * sizeof(es_pane);
    return done;
}

bool es_aggregator_add(es_aggregator *aggregator, const es_event *event, int64_t written_ms,
                       es_error *error) {
    if (!es_time_range_holds(aggregator->aggregation->period, event->time_ms)) {
        return true;
    }
    if (!aggregator->panes) {
        aggregator->counts.events++;
        return es_batch_add(aggregator->batch, event->src, event->dst, event->delta, error) &&
               (aggregator->counts.events % BATCH_EVENTS || flush(aggregator, error));
    }
    /* With all the input at hand, nothing has to be late unless that is asked for. */
    if (aggregator->aggregation->config->windows.grace_ms >= 0 &&
        es_pane_store_admit(aggregator->panes, event->time_ms, written_ms) == ES_LATE) {
        aggregator->counts.late++;
        return true;
    }
    return es_pane_store_add(aggregator->panes, event, error) &&
           (++aggregator->counts.events % EVENTS_PER_SWEEP || sweep(aggregator, false, error));
}

bool es_aggregator_finish(es_aggregator *aggregator, es_error *error) {
    es_aggregation *aggregation = aggregator->aggregation;
    bool done = aggregator->panes ? sweep(aggregator, true, error) : flush(aggregator, error);
    if (done && aggregator->sketch && aggregation->has_one_aggregator) {
        aggregation->sketch = aggregator->sketch;
        aggregator->sketch = NULL;
    } else if (done && aggregator->sketch) {
        es_pane whole = {0};
        done = es_sketch_compress(aggregator->sketch, &whole.packed, error) &&
               spill_pane(aggregation, &whole, error);
        es_pane_release(&whole);
    }
    pthread_mutex_lock(&aggregation->lock);
    es_counts_add(&aggregation->counts, &aggregator->counts);
    pthread_mutex_unlock(&aggregation->lock);
    return done;
}
