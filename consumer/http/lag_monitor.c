/* Reports are read from the output topic, so a coordinator that stands by shows them too. */
#include "http/lag_monitor.h"

#include "report/offsets.h"
#include "report/report_reader.h"
#include "runtime/clock.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    UPDATE_EVERY_MS = 500,
    METADATA_EVERY_MS = 3000,
    WARN_EVERY_MS = 60000,
    LOOKS_PER_TIMEOUT = 8
};

typedef struct lag_monitor {
    es_service_status *status;
    es_report_reader reader; /* it has the client */
    es_client *uncommitted;
    es_progress_list reading;
    es_progress_list reported;
    int32_t output_partitions;
    int64_t metadata_due_ms;
    int64_t restores;
    int64_t warned_ms;
} lag_monitor;

static bool take_report(void *context, const json_t *report) {
    es_service_status *status = context;
    pthread_mutex_lock(&status->lock);
    es_service_status_add_report(status, report);
    pthread_mutex_unlock(&status->lock);
    return true;
}

static bool list_topic(es_client *client, const char *topic, es_progress_list *partitions,
                       es_error *error) {
    int32_t count = 0;
    bool done = es_partition_count(client, topic, &count, error);
    for (int32_t partition = 0; done && partition < count; partition++) {
        es_partition_progress *progress = es_list_add(partitions, error);
        done = progress != NULL;
        if (done) {
            snprintf(progress->topic, sizeof progress->topic, "%s", topic);
            progress->partition = partition;
        }
    }
    return done;
}

/* Finds whether the output topic exists, and lists the input's partitions in `reported`. After a
 * failure the list is as it was. */
static bool refresh_metadata(lag_monitor *self, es_error *error) {
    const es_names *topics = &self->status->config->job.topics;
    es_client *client = self->reader.client;
    es_progress_list listed = {0};
    bool done = es_partition_count(client, self->reader.topic, &self->output_partitions, error);
    for (size_t i = 0; done && i < topics->count; i++) {
        done = list_topic(client, topics->items[i], &listed, error);
    }
    es_list_release(done ? &self->reported : &listed);
    self->reported = done ? listed : self->reported;
    /* A new job is about to create its output topic, and its first report should show at once. */
    self->metadata_due_ms = self->output_partitions ? es_now_ms() + METADATA_EVERY_MS : 0;
    return done;
}

/* Brings `reported` up to the offsets of the latest report. */
static bool read_reports(lag_monitor *self, es_error *error) {
    const bool done = (es_now_ms() < self->metadata_due_ms || refresh_metadata(self, error)) &&
                      (!self->output_partitions || es_report_reader_read(&self->reader, error));
    const json_t *offsets = json_object_get(self->reader.latest, "offsets");
    for (size_t i = 0; i < es_list_count(&self->reported); i++) {
        es_partition_progress *progress = &self->reported.items[i];
        const es_position start = es_position_at_start(progress->topic, progress->partition);
        es_position covered;
        progress->next_offset =
            es_offsets_find(offsets, &start, &covered) ? covered.next_offset : 0;
    }
    return done;
}

static int64_t *fetch_end_offsets(es_client *client, const es_progress_list *partitions,
                                  es_error *error) {
    const size_t count = es_list_count(partitions);
    es_partition_offset *offsets = es_allocate(count, sizeof *offsets, error);
    int64_t *ends = offsets ? es_allocate(count, sizeof *ends, error) : NULL;
    for (size_t i = 0; ends && i < count; i++) {
        offsets[i] =
            (es_partition_offset){partitions->items[i].topic, partitions->items[i].partition, 0};
    }
    const bool done = ends && es_partition_ends(client, offsets, count, error);
    for (size_t i = 0; done && i < count; i++) {
        ends[i] = offsets[i].offset;
    }
    free(offsets);
    if (!done) {
        free(ends);
    }
    return done ? ends : NULL;
}

/* Progress is noted also where the brokers cannot be asked. */
static bool update_lags(lag_monitor *self, const es_progress_list *partitions, es_lags *lags,
                        bool reachable, es_error *error) {
    /* In this order, records that merely arrive in between do not pass for uncommitted ones. */
    int64_t *written = reachable ? fetch_end_offsets(self->uncommitted, partitions, error) : NULL;
    int64_t *ends = written ? fetch_end_offsets(self->reader.client, partitions, error) : NULL;
    pthread_mutex_lock(&self->status->lock);
    const bool done = es_lags_update(lags, partitions, ends, written, es_now_ms(), error) && ends;
    pthread_mutex_unlock(&self->status->lock);
    free(written);
    free(ends);
    return done;
}

/* With the lock. Nothing else in the log would tell of an open transaction. */
static void warn_of_transactions(lag_monitor *self) {
    if (self->warned_ms && es_now_ms() - self->warned_ms < WARN_EVERY_MS) {
        return;
    }
    json_t *problems = es_service_status_open_transactions(self->status, json_array(), es_now_ms());
    for (size_t i = 0; i < json_array_size(problems); i++) {
        es_log(self->status->context, ES_LOG_WARNING, "%s",
               json_string_value(json_array_get(problems, i)));
        self->warned_ms = es_now_ms();
    }
    json_decref(problems);
}

static void update_status(lag_monitor *self) {
    es_service_status *status = self->status;
    es_error error = {ES_OK, ""};
    if (!self->reader.client) {
        self->reader.client = es_client_connect(status->context, &status->config->kafka, &error);
    }
    if (self->reader.client && !self->uncommitted) {
        self->uncommitted =
            es_client_connect_uncommitted(status->context, &status->config->kafka, &error);
    }
    bool done = self->uncommitted && (!status->coordinators || read_reports(self, &error));
    done = update_lags(self, &self->reported, &status->reported, done, &error);
    done &= es_metrics_read_partitions(&status->metrics, &self->reading, &error);
    done = update_lags(self, &self->reading, &status->reading, done, &error);

    /* A failure may mean that a topic has changed. */
    self->metadata_due_ms = done ? self->metadata_due_ms : 0;

    const int64_t restores = status->metrics.counters[ES_COUNTER_RESTORES];
    pthread_mutex_lock(&status->lock);
    status->broker_error = error;
    status->answered_ms = done ? es_now_ms() : status->answered_ms;
    if (es_service_status_is_ready(status) || restores != self->restores) {
        status->ready_ms = es_now_ms();
    }
    warn_of_transactions(self);
    pthread_mutex_unlock(&status->lock);
    self->restores = restores;
}

void es_lag_monitor_run(es_service_status *status) {
    lag_monitor self = {status, es_report_reader_of(NULL, &status->config->job)};
    self.reader.on_report = take_report;
    self.reader.context = status;
    /* With nobody to serve, it only has to notice a stall in time. */
    const bool serves = status->config->http.address;
    const int64_t every_ms =
        serves ? UPDATE_EVERY_MS
               : UPDATE_EVERY_MS + (status->config->http.stall_timeout_ms / LOOKS_PER_TIMEOUT);
    for (int64_t pause_ms = serves ? 0 : every_ms; es_pause(status->context, pause_ms);
         pause_ms = every_ms) {
        update_status(&self);
    }
    es_client_free(self.uncommitted);
    es_report_reader_release(&self.reader);
    es_client_free(self.reader.client);
    es_list_release(&self.reading);
    es_list_release(&self.reported);
}
