/* What every thread of a command shares: the settings, the log, and the order to stop. */
#pragma once

#include "base/error.h"
#include "config/config.h"
#include "runtime/metrics.h"

#include <stdatomic.h>

typedef struct es_context {
    es_config config;
    atomic_bool stopping;
    atomic_bool failed;
    es_metrics *metrics; /* NULL without --http */
    void *abandoned;     /* the threads that did not end by the shutdown deadline, and still run */
} es_context;

/* One line on standard error, with users' text escaped. */
void es_log(const es_context *context, es_log_level level, const char *format, ...) ES_PRINTF(3);

static inline bool es_stopping(const es_context *context) {
    return atomic_load(&context->stopping);
}

void es_stop(es_context *context);
/* Stops the command, and makes it fail. The first cause is logged at once, since cleaning up can
 * outlast the shutdown deadline. A wait that was cut short by an earlier stop is no failure. */
void es_stop_for(es_context *context, const es_error *error);

/* Sleeps, but not through a stop. False once the command is stopping. */
bool es_pause(const es_context *context, int64_t duration_ms);

/* The state of retrying one activity while it keeps failing. */
typedef struct es_retry {
    const char *activity; /* as in "cannot ..." */
    int64_t since_ms;     /* 0 while all is well */
    int64_t logged_ms;
} es_retry;

/* Whether `error` is transient. If so it is logged, once a minute, and this waits a moment. */
bool es_retry_wait(const es_context *context, es_retry *retry, const es_error *error);
void es_retry_succeeded(const es_context *context, es_retry *retry);
