#include "runtime/threads.h"

#include "runtime/clock.h"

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
