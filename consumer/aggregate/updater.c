#include "aggregate/updater.h"

#include "runtime/clock.h"
#include "runtime/threads.h"

#include <stdlib.h>

enum { RING_BATCHES = 16 };

typedef struct update {
    es_batch *batch;
    es_pane *pane;
    const char *origin;
} update;

struct es_updater {
    pthread_t thread;
    int64_t waited_us;
    es_monitor monitor; /* over all below */
    update ring[RING_BATCHES];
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
        const update *next = &updater->ring[updater->added % RING_BATCHES];
        es_error error;
        es_monitor_leave(&updater->monitor);
        const bool done = es_pane_update(next->pane, next->batch, &error) ||
                          es_fail_at(&error, "%s", next->origin);
        es_batch_truncate(next->batch, 0);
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
        es_batch_free(updater->ring[i].batch);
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

bool es_updater_add(es_updater *updater, es_pane *pane, const char *origin, es_error *error) {
    const int64_t began_us = es_now_us();
    es_monitor_enter(&updater->monitor);
    const uint64_t given = updater->given;
    const bool done =
        await_added(updater, given < RING_BATCHES ? 0 : given - RING_BATCHES + 1, error);
    if (done) {
        update *vacant = &updater->ring[updater->given++ % RING_BATCHES];
        es_batch *emptied = vacant->batch;
        *vacant = (update){pane->pending, pane, origin};
        pane->pending = emptied;
        es_monitor_signal(&updater->monitor);
    }
    es_monitor_leave(&updater->monitor);
    updater->waited_us += es_now_us() - began_us;
    return done;
}

int64_t es_updater_waited_us(const es_updater *updater) {
    return updater->waited_us;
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
