/* The demo: a job of its own on an embedded cluster, and a driver that feeds and watches it.
 *
 * Edges go out at a pace at which reports can be watched, and never so far ahead of the last report
 * that the embedded cluster would drop them. They also go into a sketch here, large enough to be
 * exact for most graphs, against which the last report is checked. */
#include "cli/commands.h"

#include "cli/services.h"
#include "coordinator/coordinator.h"
#include "input/files/file_stream.h"
#include "kafka/mock_cluster.h"
#include "produce/generator.h"
#include "produce/producer.h"
#include "report/offsets.h"
#include "report/report.h"
#include "report/report_reader.h"
#include "report/terminal.h"
#include "runtime/clock.h"
#include "runtime/file_io.h"
#include "state/job_setup.h"
#include "worker/worker.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MIN_DURATION_MS = 7000,
    STEP_MS = 50,
    STEP_EVENTS = 2000,
    MAX_UNREPORTED_BYTES = 4 << 20, /* in a partition */
    REFERENCE_BYTES = 128 << 20,
};

typedef struct demo_driver {
    es_context *context;
    const es_config *config;
    es_event_stream *stream;
    es_producer *producer;
    es_report_reader reader;
    es_sketch *reference;
    es_batch *batch;
    int64_t events;
    int64_t shown_events;
    int64_t polled_ms;
} demo_driver;

static void print_cell(const json_t *report, const char *path, int width) {
    es_figure figure;
    char text[64] = "-";
    if (es_json_figure(es_json_at(report, path), &figure)) {
        const double relative_error = (figure.high - figure.low) / 2 / fmax(figure.value, 1);
        const int length = snprintf(text, sizeof text, "%.24s", es_number_text(figure.value).text);
        if (!figure.exact) {
            snprintf(text + length, sizeof text - (size_t)length, " %s%.*f%%",
                     es_terminal_for_output().unicode ? "±" : "+-", relative_error < 0.1,
                     100 * fmax(relative_error, 0.001));
        }
    }
    printf(" %*s", width + (strstr(text, "±") != NULL), text);
}

static void print_row(const char *first, const json_t *report) {
    printf("%11s", first);
    print_cell(report, "estimates.summary.vertices", 17);
    print_cell(report, "estimates.summary.distinct_pairs", 18);
    print_cell(report, "estimates.degree.h_index", 12);
    print_cell(report, "estimates.degree.max", 16);
    putchar('\n');
    fflush(stdout);
}

static bool show_report(void *context, const json_t *report) {
    demo_driver *self = context;
    const es_config *config = self->config;
    const int64_t events = json_integer_value(json_object_get(report, "events"));
    if (config->report.json) {
        es_error error;
        if (!es_report_print(report, &config->report, &error)) {
            es_stop_for(self->context, &error);
        }
        return !es_stopping(self->context);
    }
    if (events > self->shown_events && !self->shown_events) {
        printf("%11s %17s %18s %12s %16s\n", "events", "vertices", "distinct pairs", "h-index",
               "largest degree");
    }
    if (events > self->shown_events) {
        print_row(es_number_text((double)events).text, report);
        self->shown_events = events;
    }
    return true;
}

/* Waits until a report covers all that has been sent. */
static bool catch_up(demo_driver *self, es_error *error) {
    es_end_offsets ends = {0};
    bool done =
        es_producer_flush(self->producer, error) &&
        es_end_offsets_add(&ends, self->reader.client, self->config->job.topics.items[0], error);
    while (done && !es_report_reaches(self->reader.latest, &ends)) {
        done =
            (es_pause(self->context, STEP_MS) || es_fail(error, ES_ERROR_UNAVAILABLE, "stopped")) &&
            es_report_reader_read(&self->reader, error);
    }
    es_list_release(&ends);
    es_producer_reset_bytes(self->producer);
    return done;
}

static es_read_status send_some(demo_driver *self, int64_t max, es_error *error) {
    es_read_status step = ES_READ_OK;
    es_event event;
    for (int64_t sent = 0; sent < max && es_producer_bytes(self->producer) < MAX_UNREPORTED_BYTES &&
                           (step = self->stream->next(self->stream, &event, error)) == ES_READ_OK;
         sent++) {
        if (!es_batch_add(self->batch, event.src, event.dst, event.delta, error) ||
            !es_producer_add(self->producer, &event, error)) {
            return ES_READ_FAILED;
        }
        self->events++;
    }
    const bool added =
        step != ES_READ_FAILED && es_sketch_update(self->reference, self->batch, error);
    es_batch_truncate(self->batch, 0);
    return added ? step : ES_READ_FAILED;
}

/* Reads new reports now and then, and holds the stream back where it would be over too soon. */
static bool keep_pace(demo_driver *self, int64_t start_ms, es_error *error) {
    const double share = self->stream->fraction_read(self->stream);
    const int64_t due_ms = start_ms + (int64_t)(MIN_DURATION_MS * share);
    if (due_ms > es_now_ms() + STEP_MS && !es_producer_flush(self->producer, error)) {
        return false;
    }
    while (due_ms > es_now_ms() + STEP_MS || es_now_ms() > self->polled_ms + STEP_MS) {
        if (!es_report_reader_read(&self->reader, error)) {
            return false;
        }
        self->polled_ms = es_now_ms();
        es_sleep_ms(due_ms > self->polled_ms + STEP_MS ? STEP_MS : 0);
    }
    return es_producer_bytes(self->producer) < MAX_UNREPORTED_BYTES || catch_up(self, error);
}

static bool send_all(demo_driver *self, es_error *error) {
    /* The first event comes before the wait for the group, so that a bad file fails at once. */
    es_read_status step = send_some(self, 1, error);
    bool done = step != ES_READ_FAILED && catch_up(self, error);
    const int64_t start_ms = es_now_ms();
    while (done && step == ES_READ_OK && !es_stopping(self->context)) {
        step = send_some(self, self->events < STEP_EVENTS ? self->events : STEP_EVENTS, error);
        done = step == ES_READ_END || (step == ES_READ_OK && keep_pace(self, start_ms, error));
    }
    return done && catch_up(self, error);
}

static bool check_last_report(demo_driver *self, es_error *error) {
    const es_config *config = self->config;
    const json_t *report = self->reader.latest;
    json_t *expected = es_report_new(self->reference, NULL, config->report.options, error);
    if (!expected) {
        return false;
    }
    const bool same = json_equal(json_object_get(report, "fingerprint"),
                                 json_object_get(expected, "fingerprint")) &&
                      json_integer_value(json_object_get(report, "events")) == self->events;
    bool done = same || es_fail(error, ES_ERROR_SYSTEM,
                                "the last report does not match the edges that were sent");
    if (done && !config->report.json) {
        print_row("reference", expected);
        putchar('\n');
        done = es_report_print(report, &config->report, error);
        puts("\nThe reference row is from a far larger sketch, made straight from the input.\n"
             "Their fingerprints match: every event was counted, and counted once.");
    }
    json_decref(expected);
    return done && es_flush_output(error);
}

static bool open_reference(demo_driver *self, es_error *error) {
    es_settings *settings = es_settings_new(error);
    if (settings && es_settings_set_sketch_size(settings, REFERENCE_BYTES, error) &&
        es_settings_set_estimators(settings, "degree", error)) {
        self->reference = es_sketch_new(settings, error);
    }
    es_settings_free(settings);
    return self->reference != NULL;
}

static bool start(demo_driver *self, es_error *error) {
    const es_config *config = self->config;
    self->stream = config->operands.count ? es_file_stream_open(self->context, &config->input,
                                                                &config->operands, error)
                                          : es_generator_open(&config->generator, error);
    self->batch = self->stream && open_reference(self, error) ? es_batch_new(error) : NULL;
    self->producer = self->batch ? es_producer_new(self->context, &config->kafka,
                                                   &config->input.registry, &config->produce, error)
                                 : NULL;
    self->reader = es_report_reader_of(
        self->producer ? es_client_connect(self->context, &config->kafka, error) : NULL,
        &config->job);
    self->reader.on_report = show_report;
    self->reader.context = self;
    if (self->reader.client) {
        fprintf(stderr,
                "Sending %s through an embedded Kafka cluster:\n"
                "a producer, %d partitions, two workers and a coordinator.%s\n"
                "The live page is at %s%s\n\n",
                config->operands.count ? "your edges" : "a made-up graph",
                (int)config->produce.partitions,
                config->report.json ? "" : " Each row is a report.", self->context->metrics->url,
                config->demo.keep_running ? "" : " (--keep-running keeps it there)");
    }
    return self->reader.client != NULL;
}

static void keep_serving(const es_context *context, const es_demo_settings *demo) {
    if (demo->keep_running && !es_stopping(context)) {
        fprintf(stderr, "\nThe page stays at %s until you press Ctrl-C.\n", context->metrics->url);
        while (es_pause(context, MIN_DURATION_MS)) {
        }
    }
}

/* Sends the edges and prints the reports. It stops the command once a report covers everything. */
static void run_driver(es_context *context, const es_config *config) {
    demo_driver self = {.context = context, .config = config};
    es_error error;
    if (start(&self, &error) && send_all(&self, &error) &&
        (es_stopping(context) || check_last_report(&self, &error))) {
        keep_serving(context, &config->demo);
        es_stop(context);
    } else {
        es_stop_for(context, &error);
    }
    es_report_reader_release(&self.reader);
    es_client_free(self.reader.client);
    es_producer_free(self.producer);
    es_batch_free(self.batch);
    es_sketch_free(self.reference);
    es_event_stream_close(self.stream);
}

/* The embedded cluster keeps 5 MiB a partition, so chunks are spread over many. */
enum { STATE_PARTITIONS = 128 };

static bool run_on(const es_mock_cluster *cluster, es_context *context, const es_config *config,
                   es_error *error) {
    es_service *const services[] = {run_driver, es_worker_run, es_worker_run, es_coordinator_run};
    es_config with_brokers = *config;
    with_brokers.kafka.brokers = (char *)es_mock_cluster_address(cluster);
    return es_run_services(context, &with_brokers, services, ES_COUNT_OF(services), error);
}

bool es_command_demo(es_context *context, const es_config *config, es_error *error) {
    es_topic_spec topics[ES_JOB_TOPICS + 1];
    es_job_topics(config, topics);
    topics[0].partitions = STATE_PARTITIONS;
    topics[ES_JOB_TOPICS] =
        (es_topic_spec){config->job.topics.items[0], (int32_t)config->produce.partitions};
    es_block_stop_signals();
    es_mock_cluster *cluster = es_mock_cluster_start(topics, ES_COUNT_OF(topics), error);
    const bool done = cluster && run_on(cluster, context, config, error);
    /* Threads that have missed the deadline still use the cluster and its address. */
    if (!context->abandoned) {
        es_mock_cluster_free(cluster);
    }
    return done;
}
