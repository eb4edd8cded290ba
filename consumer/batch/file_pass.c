#include "batch/file_pass.h"

#include "batch/batch_pipeline.h"
#include "batch/batch_report.h"
#include "runtime/progress.h"

enum {
    BATCH_EVENTS = 16384,
    /* A batch of long ids ends early, so that those in flight stay small. */
    BATCH_ID_BYTES = 1 << 19,
    EVENTS_PER_PROGRESS = 4096,
};

typedef struct pending {
    es_event_stream *stream;
    es_aggregator aggregator;
    es_progress progress;
    int64_t read; /* events, also those outside the period */
} pending;

static void count_read(pending *state, size_t events) {
    const int64_t before = state->read;
    state->read += (int64_t)events;
    if (before / EVENTS_PER_PROGRESS != state->read / EVENTS_PER_PROGRESS) {
        es_progress_show(&state->progress, state->read,
                         state->stream->fraction_read(state->stream));
    }
}

/* A run of plain rows, and the event that ends it. */
static es_read_status load_some(pending *state, es_batch_builder *load, es_error *error) {
    es_event_stream *stream = state->stream;
    const es_time_range period = state->aggregator.aggregation->period;
    const size_t room = load->remaining;
    if (stream->fill_batch && !es_time_range_is_bounded(period) &&
        !stream->fill_batch(stream, load, error)) {
        return ES_READ_FAILED;
    }
    count_read(state, room - load->remaining);
    if (!load->remaining) {
        return ES_READ_OK;
    }
    es_event event;
    const es_read_status step = stream->next(stream, &event, error);
    if (step != ES_READ_OK) {
        return step;
    }
    count_read(state, 1);
    return !es_time_range_holds(period, event.time_ms) ||
                   es_batch_builder_add(load, event.src, event.dst, event.delta, error)
               ? ES_READ_OK
               : ES_READ_FAILED;
}

static es_read_status fill(void *argument, es_batch *batch, es_error *error) {
    pending *state = argument;
    es_batch_builder load = {batch, BATCH_EVENTS};
    es_read_status step = ES_READ_OK;
    while (step == ES_READ_OK && load.remaining && load.id_bytes < BATCH_ID_BYTES) {
        step = load_some(state, &load, error);
    }
    state->aggregator.counts.events += (int64_t)es_batch_size(batch);
    return step;
}

static bool apply(void *argument, const es_batch *batch, size_t share, size_t shares,
                  es_error *error) {
    const es_aggregator *aggregator = &((const pending *)argument)->aggregator;
    return aggregator->sketch
               ? es_sketch_update_share(aggregator->sketch, batch, share, shares, error)
               : es_recount_update(aggregator->aggregation->recount, batch, error);
}

static bool read_whole(pending *state, es_error *error) {
    const es_pipeline pipeline = {fill, apply, state,
                                  state->aggregator.sketch ? ES_MOST_SHARES : 1};
    return es_pipeline_run(&pipeline, (size_t)es_threads_of(state->aggregator.aggregation->config),
                           error);
}

static bool read_into_panes(pending *state, es_error *error) {
    es_event event;
    es_read_status step = ES_READ_OK;
    while ((step = state->stream->next(state->stream, &event, error)) == ES_READ_OK &&
           es_aggregator_add(&state->aggregator, &event, -1, error)) {
        count_read(state, 1);
    }
    return step == ES_READ_END;
}

bool es_read_stream(es_event_stream *stream, es_aggregation *aggregation, es_error *error) {
    pending state = {
        stream, .progress = es_progress_start(aggregation->recount ? "recounting" : "reading")};
    es_aggregator *aggregator = &state.aggregator;
    aggregation->has_one_aggregator = true;
    bool done = es_aggregator_open(aggregator, aggregation, error) &&
                (aggregator->panes ? read_into_panes(&state, error) : read_whole(&state, error));
    es_progress_end(&state.progress);
    aggregator->counts.rejected = stream->rejected;
    aggregator->counts.skipped = stream->skipped;
    aggregator->counts.lost_changes = stream->lost_changes;
    done = done && es_aggregator_finish(aggregator, error);
    es_aggregator_release(aggregator);
    return done;
}
