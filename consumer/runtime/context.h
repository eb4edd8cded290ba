/* What every thread of a command shares: the log, the metrics, and the order to stop. */
#pragma once

#include "base/error.h"
#include "runtime/metrics.h"

#include <stdatomic.h>

typedef enum es_log_level { ES_LOG_ERROR, ES_LOG_WARNING, ES_LOG_INFO, ES_LOG_DEBUG } es_log_level;
typedef enum es_log_format { ES_LOG_TEXT, ES_LOG_JSON } es_log_format;

typedef struct es_log_settings {
    int64_t level;   /* an es_log_level */
    int64_t format;  /* an es_log_format */
    const char *job; /* named in each line of JSON; or NULL */
} es_log_settings;

typedef struct es_context {
    es_log_settings log;
    atomic_bool stopping;
    atomic_bool failed;
    es_metrics *metrics; /* NULL but in workers and coordinators */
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
