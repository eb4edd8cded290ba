/* A lock with one condition, the start of a thread, and a loop on several threads. */
#pragma once

#include "base/error.h"

#include <pthread.h>

typedef struct es_monitor {
    pthread_mutex_t lock;
    pthread_cond_t changed;
} es_monitor;

void es_monitor_init(es_monitor *monitor);
void es_monitor_release(es_monitor *monitor);
void es_monitor_enter(es_monitor *monitor);
void es_monitor_leave(es_monitor *monitor);

/* These three are called with the lock held. */
void es_monitor_signal(es_monitor *monitor);
void es_monitor_wait(es_monitor *monitor);
/* False once the deadline, by es_now_ms, has passed. */
bool es_monitor_wait_until(es_monitor *monitor, int64_t deadline_ms);

bool es_thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument,
                     es_error *error);

size_t es_processor_count(void);

typedef bool es_loop_body(void *context, size_t index, es_error *error);
/* Runs the body for each index below `count`, on up to `threads` threads, the caller's among them.
 * After a failure no further index is begun. */
bool es_parallel_for(size_t count, size_t threads, es_loop_body *body, void *context,
                     es_error *error);
