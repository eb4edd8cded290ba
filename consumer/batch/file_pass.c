#include "batch/file_pass.h"

#include "batch/batch_pipeline.h"
#include "batch/batch_run.h"
#include "runtime/progress.h"

enum {
    BATCH_EVENTS = 16384,
    /* A batch of long ids ends early, so that those in flight stay small. */
    BATCH_ID_BYTES = 1 << 19,
    EVENTS_PER_PROGRESS = 4096,
};

typedef struct file_pass {
    es_event_stream *stream;
    es_aggregator aggregator;
    es_pane *whole; /* where all events go to one pane, in the first pass */
    es_progress progress;
    int64_t read; /* events, also those outside the period */
} file_pass;

static void count_read(file_pass *pass, size_t events) {
    const int64_t before = pass->read;
    pass->read += (int64_t)events;
    if (before / EVENTS_PER_PROGRESS != pass->read / EVENTS_PER_PROGRESS) {
        es_progress_show(&pass->progress, pass->read, pass->stream->fraction_read(pass->stream));
    }
}

/* A run of simple rows, and the event that ends it. */
static es_read_status read_some(file_pass *pass, es_batch_builder *builder, es_error *error) {
    es_event_stream *stream = pass->stream;
    const es_time_range period = pass->aggregator.aggregation->period;
    const size_t room = builder->remaining;
    if (stream->fill_batch && !es_period_is_bounded(period) &&
        !stream->fill_batch(stream, builder, error)) {
        return ES_READ_FAILED;
    }
    count_read(pass, room - builder->remaining);
    if (!builder->remaining) {
        return ES_READ_OK;
    }
    es_event event;
    const es_read_status status = stream->next(stream, &event, error);
    if (status != ES_READ_OK) {
        return status;
    }
    count_read(pass, 1);
    return !es_period_holds(period, event.time_ms) ||
                   es_batch_builder_add(builder, event.src, event.dst, event.delta, error)
               ? ES_READ_OK
               : ES_READ_FAILED;
}

static es_read_status fill(void *argument, es_batch *batch, es_error *error) {
    file_pass *pass = argument;
    es_batch_builder builder = {batch, BATCH_EVENTS};
    es_read_status status = ES_READ_OK;
    while (status == ES_READ_OK && builder.remaining && builder.id_bytes < BATCH_ID_BYTES) {
        status = read_some(pass, &builder, error);
    }
    pass->aggregator.counts.events += (int64_t)es_batch_size(batch);
    return status;
}

static bool apply(void *argument, const es_batch *batch, size_t share, size_t shares,
                  es_error *error) {
    const file_pass *pass = argument;
    return pass->whole ? es_sketch_update_share(pass->whole->sketch, batch, share, shares, error)
                       : es_recount_update(pass->aggregator.aggregation->recount, batch, error);
}

/* Where there is one pane, whole batches go to it, and several threads share the work. */
static bool read_in_batches(file_pass *pass, es_error *error) {
    es_aggregator *aggregator = &pass->aggregator;
    if (!aggregator->to_recount) {
        pass->whole = es_pane_store_get(&aggregator->store, (es_pane_key){ES_NO_GROUP, 0}, error);
        if (!pass->whole || !es_pane_open(pass->whole, error)) {
            return false;
        }
    }
    const es_pipeline pipeline = {fill, apply, pass, pass->whole ? ES_MOST_SHARES : 1};
    const bool done =
        es_pipeline_run(&pipeline, (size_t)es_threads_of(aggregator->aggregation->config), error);
    if (pass->whole) {
        pass->whole->events = aggregator->counts.events;
    }
    return done;
}

static bool read_one_by_one(file_pass *pass, es_error *error) {
    es_event event;
    es_read_status status = ES_READ_OK;
    while ((status = pass->stream->next(pass->stream, &event, error)) == ES_READ_OK &&
           es_aggregator_add(&pass->aggregator, &event, -1, error)) {
        count_read(pass, 1);
    }
    return status == ES_READ_END;
}

static void take_notes(es_aggregation *aggregation, const es_event_stream *stream) {
    for (size_t i = 0; i < stream->notes.count; i++) {
        aggregation->coverage = es_coverage_with_note(
            aggregation->coverage, es_json_format("%s.", stream->notes.items[i]));
    }
    if (stream->findings) {
        aggregation->findings = *stream->findings;
    }
    if (stream->end_fields.count == 2) {
        aggregation->two_kinds = es_two_kinds_of(
            &aggregation->config->input, stream->end_fields.items[0], stream->end_fields.items[1]);
    }
}

bool es_read_stream(es_event_stream *stream, es_aggregation *aggregation, es_error *error) {
    file_pass pass = {
        stream, .progress = es_progress_start(aggregation->recount ? "recounting" : "reading")};
    es_aggregator *aggregator = &pass.aggregator;
    aggregation->has_one_aggregator = true;
    bool done = es_aggregator_open(aggregator, aggregation, error) &&
                (aggregator->store.grid.pane_ms ? read_one_by_one(&pass, error)
                                                : read_in_batches(&pass, error));
    es_progress_end(&pass.progress);
    aggregator->counts.rejected = stream->rejected;
    aggregator->counts.skipped = stream->skipped;
    aggregator->counts.lost_changes = stream->lost_changes;
    if (!aggregation->recount) {
        take_notes(aggregation, stream);
    }
    done = done && es_aggregator_finish(aggregator, error);
    es_aggregator_release(aggregator);
    return done;
}
