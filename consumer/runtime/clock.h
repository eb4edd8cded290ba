/* Reading the clocks, and sleeping. */
#pragma once

#include <stdint.h>
#include <time.h>

static inline int64_t es_clock_us(clockid_t clock) {
    struct timespec now;
    clock_gettime(clock, &now);
    return ((int64_t)now.tv_sec * 1000000) + (now.tv_nsec / 1000);
}

/* For durations: it never steps back, and it runs on while the process is stopped. */
static inline int64_t es_now_us(void) {
    return es_clock_us(CLOCK_MONOTONIC);
}

static inline int64_t es_now_ms(void) {
    return es_now_us() / 1000;
}

static inline int64_t es_epoch_ms(void) {
    return es_clock_us(CLOCK_REALTIME) / 1000;
}

static inline int64_t es_thread_cpu_us(void) {
    return es_clock_us(CLOCK_THREAD_CPUTIME_ID);
}

static inline struct timespec es_timespec(int64_t ms) {
    return (struct timespec){ms / 1000, ms % 1000 * 1000000};
}

static inline void es_sleep_ms(int64_t duration_ms) {
    const struct timespec duration = es_timespec(duration_ms);
    nanosleep(&duration, NULL);
}
