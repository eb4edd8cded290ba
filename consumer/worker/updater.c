#include "worker/updater.h"

#include "runtime/threads.h"

#include <inttypes.h>
#include <stdlib.h>

enum { RING_BATCHES = 16 };

typedef struct job {
    es_pending_batch pending;
    es_sketch *sketch;
    es_position position;
} job;

struct es_updater {
    pthread_t thread;
    es_monitor monitor; /* over all below */
    job ring[RING_BATCHES];
    uint64_t given;
    uint64_t added;
    bool quitting;
    es_error failure;
};

static void *run(void *argument) {
    es_updater *updater = argument;
    es_monitor_enter(&updater->monitor);
    while (!updater->quitting && !updater->failure.status) {
        if (updater->added == updater->given) {
            es_monitor_wait(&updater->monitor);
            continue;
        }
        job *next = &updater->ring[updater->added % RING_BATCHES];
        es_error error;
        es_monitor_leave(&updater->monitor);
        const bool done = es_pending_batch_flush(&next->pending, next->sketch, &error) ||
                          es_fail_at(&error, "%s/%d before offset %" PRId64, next->position.topic,
                                     next->position.partition, next->position.next_offset);
        es_monitor_enter(&updater->monitor);
        if (!done) {
            updater->failure = error;
        }
        updater->added++;
        es_monitor_signal(&updater->monitor);
    }
    es_monitor_leave(&updater->monitor);
    return NULL;
}

es_updater *es_updater_start(es_error *error) {
    es_updater *updater = es_allocate(1, sizeof *updater, error);
    if (!updater) {
        return NULL;
    }
    es_monitor_init(&updater->monitor);
    if (!es_thread_start(&updater->thread, run, updater, error)) {
        es_monitor_release(&updater->monitor);
        free(updater);
        return NULL;
    }
    return updater;
}

void es_updater_free(es_updater *updater) {
    if (!updater) {
        return;
    }
    es_monitor_enter(&updater->monitor);
    updater->quitting = true;
    es_monitor_signal(&updater->monitor);
    es_monitor_leave(&updater->monitor);
    pthread_join(updater->thread, NULL);
    for (size_t i = 0; i < RING_BATCHES; i++) {
        es_pending_batch_release(&updater->ring[i].pending);
    }
    es_monitor_release(&updater->monitor);
    free(updater);
}

/* With the lock held. */
static bool await_added(es_updater *updater, uint64_t count, es_error *error) {
    while (updater->added < count && !updater->failure.status) {
        es_monitor_wait(&updater->monitor);
    }
    return !updater->failure.status ||
           es_fail(error, updater->failure.status, "%s", updater->failure.message);
}

bool es_updater_add(es_updater *updater, es_pending_batch *pending, es_sketch *sketch,
                    const es_position *position, es_error *error) {
    es_monitor_enter(&updater->monitor);
    const uint64_t given = updater->given;
    const bool done =
        await_added(updater, given < RING_BATCHES ? 0 : given - RING_BATCHES + 1, error);
    if (done) {
        job *vacant = &updater->ring[updater->given++ % RING_BATCHES];
        const es_pending_batch emptied = vacant->pending;
        *vacant = (job){*pending, sketch, *position};
        *pending = emptied;
        es_monitor_signal(&updater->monitor);
    }
    es_monitor_leave(&updater->monitor);
    return done;
}

uint64_t es_updater_ticket(es_updater *updater) {
    es_monitor_enter(&updater->monitor);
    const uint64_t ticket = updater->given;
    es_monitor_leave(&updater->monitor);
    return ticket;
}

bool es_updater_await(es_updater *updater, uint64_t ticket, es_error *error) {
    es_monitor_enter(&updater->monitor);
    const bool done = await_added(updater, ticket, error);
    es_monitor_leave(&updater->monitor);
    return done;
}
