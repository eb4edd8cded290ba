#include "batch/file_pass.h"

#include "batch/batch_report.h"
#include "batch/batch_pipeline.h"
#include "runtime/progress.h"

enum {
    BATCH_EVENTS = 16384,
    /* A batch of long ids ends early, so that those in flight stay small. */
    BATCH_ID_BYTES = 1 << 19,
    EVENTS_PER_PROGRESS = 4096,
};

typedef struct intake {
    es_stream *stream;
    es_lane lane;
    es_progress progress;
    int64_t read; /* events, also those outside the period */
} intake;

static void count_read(intake *state, size_t events) {
    const int64_t before = state->read;
    state->read += (int64_t)events;
    if (before / EVENTS_PER_PROGRESS != state->read / EVENTS_PER_PROGRESS) {
        es_progress_show(&state->progress, state->read, state->stream->share_read(state->stream));
    }
}

/* A run of plain rows, and the event that ends it. */
static es_step load_some(intake *state, es_load *load, es_error *error) {
    es_stream *stream = state->stream;
    const es_period period = state->lane.tally->period;
    const size_t room = load->room;
    if (stream->load_plain && !es_period_is_bounded(period) &&
        !stream->load_plain(stream, load, error)) {
        return ES_STEP_FAILED;
    }
    count_read(state, room - load->room);
    if (!load->room) {
        return ES_STEP_EVENT;
    }
    es_event event;
    const es_step step = stream->next(stream, &event, error);
    if (step != ES_STEP_EVENT) {
        return step;
    }
    count_read(state, 1);
    return !es_period_holds(period, event.time_ms) ||
                   es_load_add(load, event.src, event.dst, event.delta, error)
               ? ES_STEP_EVENT
               : ES_STEP_FAILED;
}

static es_step fill(void *argument, es_batch *batch, es_error *error) {
    intake *state = argument;
    es_load load = {batch, BATCH_EVENTS};
    es_step step = ES_STEP_EVENT;
    while (step == ES_STEP_EVENT && load.room && load.id_bytes < BATCH_ID_BYTES) {
        step = load_some(state, &load, error);
    }
    state->lane.counts.events += (int64_t)es_batch_size(batch);
    return step;
}

static bool apply(void *argument, const es_batch *batch, size_t share, size_t shares,
                  es_error *error) {
    const es_lane *lane = &((const intake *)argument)->lane;
    return lane->sketch ? es_sketch_update_share(lane->sketch, batch, share, shares, error)
                        : es_recount_update(lane->tally->recount, batch, error);
}

static bool read_whole(intake *state, es_error *error) {
    const es_relay relay = {fill, apply, state, state->lane.sketch ? ES_MOST_SHARES : 1};
    return es_relay_run(&relay, (size_t)es_threads_of(&state->lane.tally->context->config), error);
}

static bool read_into_panes(intake *state, es_error *error) {
    es_event event;
    es_step step = ES_STEP_EVENT;
    while ((step = state->stream->next(state->stream, &event, error)) == ES_STEP_EVENT &&
           es_lane_add(&state->lane, &event, -1, error)) {
        count_read(state, 1);
    }
    return step == ES_STEP_END;
}

bool es_take_in(es_stream *stream, es_tally *tally, es_error *error) {
    intake state = {stream,
                    .progress = es_progress_start(tally->recount ? "recounting" : "reading")};
    es_lane *lane = &state.lane;
    tally->has_one_lane = true;
    bool done = es_lane_open(lane, tally, error) &&
                (lane->panes ? read_into_panes(&state, error) : read_whole(&state, error));
    es_progress_end(&state.progress);
    lane->counts.rejected = stream->rejected;
    lane->counts.skipped = stream->skipped;
    lane->counts.lost_changes = stream->lost_changes;
    done = done && es_lane_finish(lane, error);
    es_lane_release(lane);
    return done;
}
