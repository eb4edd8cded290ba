#include "runtime/threads.h"

#include "runtime/clock.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

void es_monitor_init(es_monitor *monitor) {
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_cond_init(&monitor->changed, &monotonic);
    pthread_condattr_destroy(&monotonic);
    pthread_mutex_init(&monitor->lock, NULL);
}

void es_monitor_release(es_monitor *monitor) {
    pthread_cond_destroy(&monitor->changed);
    pthread_mutex_destroy(&monitor->lock);
}

void es_monitor_enter(es_monitor *monitor) {
    pthread_mutex_lock(&monitor->lock);
}

void es_monitor_leave(es_monitor *monitor) {
    pthread_mutex_unlock(&monitor->lock);
}

void es_monitor_signal(es_monitor *monitor) {
    pthread_cond_broadcast(&monitor->changed);
}

void es_monitor_wait(es_monitor *monitor) {
    // NOLINTNEXTLINE(bugprone-spuriously-wake-up-functions): the callers loop
    pthread_cond_wait(&monitor->changed, &monitor->lock);
}

bool es_monitor_wait_until(es_monitor *monitor, int64_t deadline_ms) {
    const struct timespec deadline = es_timespec(deadline_ms);
    return es_now_ms() < deadline_ms &&
           pthread_cond_timedwait(&monitor->changed, &monitor->lock, &deadline) == 0;
}

bool es_thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument,
                     es_error *error) {
    return pthread_create(thread, NULL, run, argument) == 0 ||
           es_fail(error, ES_ERROR_SYSTEM, "cannot start a thread");
}

size_t es_processor_count(void) {
    const long count = sysconf(_SC_NPROCESSORS_ONLN);
    return count > 1 ? (size_t)count : 1;
}

typedef struct parallel_loop {
    size_t count;
    es_loop_body *body;
    void *context;
    es_error *error; /* of the thread that fails first */
    atomic_size_t next;
    atomic_bool failed;
} parallel_loop;

static void *run_loop(void *argument) {
    parallel_loop *loop = argument;
    es_error error;
    for (size_t index = loop->next++; index < loop->count && !loop->failed; index = loop->next++) {
        if (!loop->body(loop->context, index, &error) && !atomic_exchange(&loop->failed, true)) {
            *loop->error = error;
        }
    }
    return NULL;
}

/* Where a thread cannot be started, the others do its work. */
bool es_parallel_for(size_t count, size_t threads, es_loop_body *body, void *context,
                     es_error *error) {
    parallel_loop loop = {count, body, context, error};
    threads = threads < count ? threads : count;
    pthread_t *others = es_allocate(threads, sizeof *others, NULL);
    size_t started = 0;
    while (others && started + 1 < threads &&
           es_thread_start(&others[started], run_loop, &loop, NULL)) {
        started++;
    }
    run_loop(&loop);
    for (size_t i = 0; i < started; i++) {
        pthread_join(others[i], NULL);
    }
    free(others);
    return !loop.failed;
}
