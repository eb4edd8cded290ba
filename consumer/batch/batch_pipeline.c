/* A share stays with one thread, so that its memory stays in one core's cache. Filling goes to
 * whichever thread is not behind with its share, and that evens out the work. */
#include "batch/batch_pipeline.h"

#include "runtime/threads.h"

enum { RING_BATCHES = 8 };

typedef struct ring {
    const es_pipeline *pipeline;
    es_batch *batches[RING_BATCHES];

    es_monitor monitor; /* over all below */
    size_t size;        /* the batches in use */
    size_t shares;
    size_t joined; /* threads */
    size_t filled;
    size_t applied[ES_MOST_SHARES];
    bool filling;
    es_read_status last_fill;
    bool apply_failed;
    es_error error;
} ring;

static bool can_fill(const ring *state) {
    bool vacant = true;
    for (size_t share = 0; share < state->shares; share++) {
        vacant &= state->filled - state->applied[share] < state->size;
    }
    return vacant && !state->filling && state->last_fill == ES_READ_OK;
}

/* This and the next are called with the lock, and work without it. */
static void fill_next(ring *state) {
    es_batch *batch = state->batches[state->filled % state->size];
    es_error error;
    state->filling = true;
    es_monitor_leave(&state->monitor);
    es_batch_truncate(batch, 0);
    const es_read_status step = state->pipeline->fill(state->pipeline->argument, batch, &error);
    es_monitor_enter(&state->monitor);
    state->filling = false;
    state->filled++;
    state->last_fill = step;
    if (step == ES_READ_FAILED && !state->apply_failed) {
        state->error = error;
    }
}

static void apply_next(ring *state, size_t share) {
    const es_batch *batch = state->batches[state->applied[share] % state->size];
    const size_t shares = state->shares;
    es_error error;
    es_monitor_leave(&state->monitor);
    const bool done =
        state->pipeline->apply(state->pipeline->argument, batch, share, shares, &error);
    es_monitor_enter(&state->monitor);
    state->applied[share]++;
    /* A share that is refused because another has failed does not know the cause. */
    if (!done && (!state->apply_failed || state->error.status == ES_ERROR_ARGUMENT)) {
        state->error = error;
        state->apply_failed = true;
    }
}

static void *work(void *argument) {
    ring *state = argument;
    es_monitor_enter(&state->monitor);
    const size_t share = state->joined++;
    while (!state->apply_failed) {
        const size_t behind = share < state->shares ? state->filled - state->applied[share] : 0;
        if (2 * behind < state->size && can_fill(state)) {
            fill_next(state);
        } else if (behind) {
            apply_next(state, share);
        } else if (state->last_fill == ES_READ_OK) {
            es_monitor_wait(&state->monitor);
            continue;
        } else {
            break;
        }
        es_monitor_signal(&state->monitor);
    }
    es_monitor_leave(&state->monitor);
    return NULL;
}

/* One thread more than there are shares only fills, and further ones would have nothing to do.
 * Where a thread cannot be started, the others do its work. */
static void work_together(ring *state, size_t threads) {
    const size_t most_shares = state->pipeline->most_shares;
    pthread_t others[ES_MOST_SHARES];
    size_t started = 0;
    es_monitor_enter(&state->monitor);
    while (started + 1 < threads && started < most_shares &&
           es_thread_start(&others[started], work, state, NULL)) {
        started++;
    }
    state->shares = started < most_shares ? started + 1 : most_shares;
    state->size = started ? RING_BATCHES : 1;
    es_monitor_leave(&state->monitor);
    work(state);
    for (size_t i = 0; i < started; i++) {
        pthread_join(others[i], NULL);
    }
}

bool es_pipeline_run(const es_pipeline *pipeline, size_t threads, es_error *error) {
    ring state = {pipeline, .last_fill = ES_READ_OK};
    bool done = true;
    for (size_t i = 0; done && i < RING_BATCHES; i++) {
        state.batches[i] = es_batch_new(error);
        done = state.batches[i] != NULL;
    }
    if (done) {
        es_monitor_init(&state.monitor);
        work_together(&state, threads);
        es_monitor_release(&state.monitor);
    }
    if (state.apply_failed || state.last_fill == ES_READ_FAILED) {
        *error = state.error;
        done = false;
    }
    for (size_t i = 0; i < RING_BATCHES; i++) {
        es_batch_free(state.batches[i]);
    }
    return done;
}
