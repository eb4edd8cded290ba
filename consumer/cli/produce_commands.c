/* produce and generate: the commands that write edges. */
#include "cli/commands.h"
#include "input/files/file_stream.h"
#include "produce/generator.h"
#include "produce/producer.h"
#include "runtime/clock.h"
#include "runtime/file_io.h"
#include "runtime/number_text.h"
#include "runtime/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum { CHECK_EVERY_EVENTS = 4096, MIN_PAUSE_MS = 20 };

/* Where `producer` is NULL, edges are printed. */
typedef struct sink {
    const es_config *config;
    es_producer *producer;
    int64_t events;
    int64_t start_ms;
} sink;

static bool put_event(const sink *out, const es_event *event, es_error *error) {
    if (out->producer) {
        return es_producer_add(out->producer, event, error);
    }
    const int written =
        out->config->generator.deleted > 0
            ? printf("%" PRId64 " %" PRId64 " %" PRId64 "\n", event->src.integer,
                     event->dst.integer, event->delta)
            : printf("%" PRId64 " %" PRId64 "\n", event->src.integer, event->dst.integer);
    return written > 0 || es_flush_output(error);
}

static bool flush(const sink *out, es_error *error) {
    return out->producer ? es_producer_flush(out->producer, error) : es_flush_output(error);
}

/* What is being packed goes out before a pause, so that a slow stream is not held back. */
static bool keep_to_rate(const sink *out, es_error *error) {
    const int64_t due_ms =
        out->start_ms + (int64_t)((double)out->events * 1000 / (double)out->config->produce.rate);
    if (due_ms - es_now_ms() < MIN_PAUSE_MS) {
        return true;
    }
    if (!flush(out, error)) {
        return false;
    }
    const int64_t left_ms = due_ms - es_now_ms();
    es_sleep_ms(left_ms > 0 ? left_ms : 0);
    return true;
}

static bool copy_stream(es_event_stream *stream, sink *out, es_error *error) {
    es_progress progress = es_progress_start("writing");
    progress.enabled &= out->producer || !isatty(STDOUT_FILENO);
    es_event event;
    es_read_status step = ES_READ_OK;
    bool written = true;
    while (written && (step = stream->next(stream, &event, error)) == ES_READ_OK) {
        out->events++;
        written = put_event(out, &event, error) &&
                  (!out->config->produce.rate || keep_to_rate(out, error));
        if (out->config->produce.rate || out->events % CHECK_EVERY_EVENTS == 0) {
            es_progress_show(&progress, out->events, stream->fraction_read(stream));
        }
    }
    es_progress_end(&progress);
    /* After a bad row, the rows before it are sent all the same, so that it is known what was. */
    const es_error cause = *error;
    if (!written || !flush(out, error)) {
        return out->producer && es_fail_at(error, "some of the first %s events may have been sent",
                                           es_number_text((double)out->events).text);
    }
    return step == ES_READ_END ||
           es_fail(error, cause.status, "%s. The %s events before that were sent", cause.message,
                   es_number_text((double)out->events).text);
}

static bool send_stream(es_context *context, const es_config *config, es_event_stream *stream,
                        es_error *error) {
    sink out = {.config = config};
    if (stream && config->produce.topic) {
        out.producer = es_producer_new(context, &config->kafka, &config->input.registry,
                                       &config->produce, error);
    }
    out.start_ms = es_now_ms();
    const bool done =
        stream && (out.producer || !config->produce.topic) && copy_stream(stream, &out, error);
    if (done && out.producer) {
        es_log(context, ES_LOG_INFO, "sent %s events to the %d partitions of %s",
               es_number_text((double)out.events).text, es_producer_partitions(out.producer),
               config->produce.topic);
    }
    if (done && stream->rejected) {
        es_log(context, ES_LOG_WARNING, "skipped %s bad rows",
               es_number_text((double)stream->rejected).text);
    }
    es_producer_free(out.producer);
    es_event_stream_close(stream);
    return done;
}

bool es_command_produce(es_context *context, const es_config *config, es_error *error) {
    return send_stream(context, config,
                       es_file_stream_open(context, &config->input, &config->operands, error),
                       error);
}

bool es_command_generate(es_context *context, const es_config *config, es_error *error) {
    return send_stream(context, config, es_generator_open(&config->generator, error), error);
}
