#include "runtime/context.h"

#include "base/text.h"
#include "runtime/clock.h"
#include "runtime/json_line.h"
#include "runtime/number_text.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

static const char *const level_names[] = {"error", "warning", "info", "debug"};

static void put_text(es_buffer *line, es_log_level level, const char *message) {
    const char *over_progress = isatty(STDERR_FILENO) ? "\r\033[K" : "";
    const bool named = level != ES_LOG_INFO;
    es_put_format(line, "%sedgesketch: %s%s", over_progress, named ? level_names[level] : "",
                  named ? ": " : "");
    es_put_escaped(line, message, strlen(message), ES_FOR_TERMINAL);
    es_put_format(line, "\n");
}

static void put_json(es_buffer *line, const char *job, es_log_level level, const char *message) {
    json_t *record = json_pack("{ss ss ss* so}", "time", es_time_text(es_epoch_ms()).text, "level",
                               level_names[level], "job", job, "message",
                               es_json_text(message, strlen(message)));
    line->failed = !record || !es_put_json_line(line, record, NULL);
    json_decref(record);
}

void es_log(const es_context *context, es_log_level level, const char *format, ...) {
    if (level > context->log.level) {
        return;
    }
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    es_buffer line = {0};
    if (context->log.format == ES_LOG_JSON) {
        put_json(&line, context->log.job, level, message);
    } else {
        put_text(&line, level, message);
    }
    fputs(line.failed ? "edgesketch: out of memory\n" : es_buffer_text(&line), stderr);
    es_buffer_release(&line);
}

enum { RETRY_MS = 250, RETRY_LOG_MS = 60000, STOP_CHECK_MS = 20 };

void es_stop(es_context *context) {
    atomic_store(&context->stopping, true);
}

void es_stop_for(es_context *context, const es_error *error) {
    const bool interrupted = error->status == ES_ERROR_UNAVAILABLE && es_stopping(context);
    if (!interrupted && !atomic_exchange(&context->failed, true)) {
        es_log(context, ES_LOG_ERROR, "%s", error->message);
    }
    es_stop(context);
}

bool es_pause(const es_context *context, int64_t duration_ms) {
    const int64_t end_ms = es_now_ms() + duration_ms;
    for (int64_t left = duration_ms; left > 0 && !es_stopping(context);
         left = end_ms - es_now_ms()) {
        es_sleep_ms(left < STOP_CHECK_MS ? left : STOP_CHECK_MS);
    }
    return !es_stopping(context);
}

bool es_retry_wait(const es_context *context, es_retry *retry, const es_error *error) {
    if (error->status != ES_ERROR_UNAVAILABLE) {
        return false;
    }
    const int64_t now_ms = es_now_ms();
    if (!retry->since_ms || now_ms - retry->logged_ms >= RETRY_LOG_MS) {
        es_log(context, ES_LOG_WARNING, "cannot %s, and will keep trying: %s", retry->activity,
               error->message);
        retry->since_ms = retry->since_ms ? retry->since_ms : now_ms;
        retry->logged_ms = now_ms;
    }
    es_sleep_ms(RETRY_MS);
    return true;
}

void es_retry_succeeded(const es_context *context, es_retry *retry) {
    if (retry->since_ms) {
        es_log(context, ES_LOG_INFO, "can %s again, after %.0f s", retry->activity,
               (double)(es_now_ms() - retry->since_ms) / 1000);
        retry->since_ms = 0;
    }
}
