#include "base/text.h"
#include "runtime/clock.h"
#include "runtime/context.h"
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
    if (level > context->config.log_level) {
        return;
    }
    char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    es_buffer line = {0};
    if (context->config.log_format == ES_LOG_JSON) {
        put_json(&line, context->config.job, level, message);
    } else {
        put_text(&line, level, message);
    }
    fputs(line.failed ? "edgesketch: out of memory\n" : es_buffer_text(&line), stderr);
    es_buffer_release(&line);
}
