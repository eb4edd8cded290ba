/* Stands in for runtime/threads.c, and for the C library's clocks and entropy. A fiber gives way
 * only where it waits, so a monitor needs no lock. */
#include "runtime/threads.h"
#include "wrapped.h"

void es_monitor_init(es_monitor *monitor) {
    (void)monitor;
}

void es_monitor_release(es_monitor *monitor) {
    (void)monitor;
}

void es_monitor_enter(es_monitor *monitor) {
    (void)monitor;
}

void es_monitor_leave(es_monitor *monitor) {
    (void)monitor;
}

void es_monitor_signal(es_monitor *monitor) {
    fibers_signal(monitor);
}

void es_monitor_wait(es_monitor *monitor) {
    fiber_wait(monitor, NEVER);
}

bool es_monitor_wait_until(es_monitor *monitor, int64_t deadline_ms) {
    if (now_ms() < deadline_ms) {
        fiber_wait(monitor, deadline_ms);
    }
    return now_ms() < deadline_ms;
}

bool es_thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument,
                     es_error *error) {
    (void)error;
    *thread = (pthread_t)fiber_start(current_fiber()->owner, run, argument);
    return true;
}

int WRAPPER(pthread_join)(pthread_t thread, void **result) {
    (void)result;
    fiber_join((fiber *)thread); /* NOLINT(performance-no-int-to-ptr): it was made of a pointer */
    return 0;
}

size_t es_processor_count(void) {
    return 2;
}

bool es_parallel_for(size_t count, size_t threads, es_loop_body *body, void *context,
                     es_error *error) {
    (void)threads;
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = body(context, i, error);
    }
    return done;
}

int WRAPPER(clock_gettime)(clockid_t clock, struct timespec *now) {
    const int64_t time_us = clock == CLOCK_THREAD_CPUTIME_ID
                                ? current_fiber()->cpu_us
                                : 1000 * (now_ms() + (clock == CLOCK_REALTIME ? EPOCH_MS : 0));
    *now = (struct timespec){time_us / 1000000, time_us % 1000000 * 1000};
    return 0;
}

int WRAPPER(nanosleep)(const struct timespec *duration, struct timespec *left) {
    (void)left;
    fiber_sleep((duration->tv_sec * 1000) + (duration->tv_nsec / 1000000));
    return 0;
}

int WRAPPER(getentropy)(void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) {
        ((uint8_t *)bytes)[i] = (uint8_t)next_random(&sim.entropy);
    }
    return 0;
}
