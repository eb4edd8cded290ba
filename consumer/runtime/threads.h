/* A lock with one condition, and the start of a thread. */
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
