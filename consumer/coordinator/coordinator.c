/* Coordinators form a group of their own on the output topic, and the one that is given its first
 * partition leads. It holds no state that the topics do not: a new leader reads the snapshots, and
 * the last report, behind which it will not go. */
#include "coordinator/coordinator.h"

#include "coordinator/job_coverage.h"
#include "coordinator/window_publisher.h"
#include "kafka/group_member.h"
#include "report/offsets.h"
#include "report/report.h"
#include "report/report_encoding.h"
#include "report/report_reader.h"
#include "runtime/clock.h"
#include "state/job_setup.h"

#include <inttypes.h>
#include <stdio.h>

enum {
    POLL_MS = 100,
    CHECK_MS = 1000,
    /* Leadership is confirmed just before a report is sent. With the 3 s that a report may then
     * take, this stays below the shortest session that brokers allow by default. */
    CONFIRMATION_HOLDS_MS = 2000,
};

typedef struct coordinator {
    es_context *context;
    const es_config *config;
    char group[ES_MAX_TOPIC_BYTES + 16];
    es_state_topic store;
    es_member *member;
    es_record_producer *producer;
    es_report_reader reader;
    es_avro_frame frame;
    bool has_frame;
    es_latest_snapshots latest;
    es_window_publisher windows;
    bool leading;
    bool ready;
    bool input_back;
    int64_t checked_ms;
    int64_t published_ms;
    int64_t begun_ms; /* when work on the present report began */
    int64_t estimated_ms;
    es_retry retry;
} coordinator;

static bool follow_group(coordinator *self, es_error *error) {
    es_poll poll;
    if (!es_member_poll(self->member, POLL_MS, &poll, error)) {
        return false;
    }
    if (poll.change == ES_UNCHANGED) {
        return true;
    }
    bool leading = false;
    for (size_t i = 0; i < poll.assigned_count; i++) {
        leading |= poll.assigned[i].partition == 0;
    }
    es_metrics_flag(self->context->metrics, ES_COUNTER_LEADING, &self->leading, leading);
    es_metrics_flag(self->context->metrics, ES_COUNTER_READY, &self->ready,
                    poll.change == ES_ASSIGNED);
    if (poll.change == ES_ASSIGNED) {
        es_log(self->context, ES_LOG_INFO, "%s",
               self->leading ? "leading: this coordinator publishes"
                             : "standing by: another coordinator publishes");
        if (!self->leading) {
            es_latest_snapshots_release(&self->latest);
            es_window_publisher_reset(&self->windows);
        }
        self->checked_ms = 0;
    }
    return es_member_assign(self->member, NULL, 0, error);
}

/* Without `sent`, this coordinator is no longer sure to lead, or another has just published. */
static bool send_record(coordinator *self, const char *key, json_t *report, const es_buffer *bytes,
                        bool *sent, es_error *error) {
    const es_config *config = self->config;
    const int64_t seen = self->reader.next_offset;
    const int64_t asked_ms = es_now_ms();
    if (!es_member_confirm(self->member,
                           (es_partition_offset){config->job.output_topic, 0, seen + 1}, error)) {
        es_log(self->context, ES_LOG_DEBUG, "not publishing: %s", error->message);
        return error->status == ES_ERROR_UNAVAILABLE;
    }
    if (!es_report_reader_read(&self->reader, error)) {
        return false;
    }
    if (self->reader.next_offset != seen || es_now_ms() - asked_ms > CONFIRMATION_HOLDS_MS) {
        return true;
    }
    int64_t offset = -1;
    const es_producer_record record = {.topic = config->job.output_topic,
                                       .key = es_bytes_of(key),
                                       .value = {bytes->data, bytes->size},
                                       .offset = &offset};
    *sent = es_record_producer_send(self->producer, &record, error) &&
            es_record_producer_flush(self->producer, error);
    es_report_reader_note_written(&self->reader, report, *sent ? offset : -1);
    return *sent;
}

/* Each window has a key of its own, so that compaction keeps its last report. */
static bool send_report(void *context, const es_sketch *sum, json_t *coverage, bool *sent,
                        es_error *error) {
    coordinator *self = context;
    const es_config *config = self->config;
    json_t *report = es_report_new(sum, NULL, config->report.options, error);
    self->estimated_ms = es_now_ms();
    report = es_report_with_coverage(
        report, es_json_with(coverage, "published_at", json_integer(es_epoch_ms())), error);
    const json_t *start = es_json_at(report, "window.start");
    char key[ES_MAX_KEY_BYTES];
    snprintf(key, sizeof key, "%s/%" PRId64, config->job.name, (int64_t)json_integer_value(start));
    es_buffer bytes = {0};
    const bool done =
        report && es_report_encode(report, &self->frame, &bytes, error) &&
        send_record(self, start ? key : config->job.name, report, &bytes, sent, error);
    if (*sent) {
        es_metrics_add(self->context->metrics, ES_COUNTER_REPORTS, 1);
        es_metrics_add(self->context->metrics, ES_COUNTER_REPORT_MS, es_now_ms() - self->begun_ms);
        self->begun_ms = es_now_ms();
    }
    es_buffer_release(&bytes);
    json_decref(report);
    return done;
}

static bool publish_whole(coordinator *self, json_t *coverage, bool *sent, es_error *error) {
    const int64_t began_ms = es_now_ms();
    const int64_t fetching_ms = began_ms - self->begun_ms;
    es_sketch *sum = es_latest_snapshots_sum(&self->latest, &self->store, error);
    const int64_t merged_ms = es_now_ms();
    const bool done = sum && send_report(self, sum, json_incref(coverage), sent, error);
    es_sketch_free(sum);
    if (*sent) {
        es_log(self->context, ES_LOG_DEBUG,
               "published a report of %zu snapshots: fetched in %.3f s, merged in %.3f s, "
               "estimated in %.3f s",
               es_list_count(&self->latest.list), (double)fetching_ms / 1000,
               (double)(merged_ms - began_ms) / 1000,
               (double)(self->estimated_ms - merged_ms) / 1000);
    }
    return done;
}

static bool publish(coordinator *self, bool news, es_error *error) {
    const char *state_id = self->store.job_record.text + strlen(ES_KEY_JOB);
    json_t *coverage = es_coverage_json(&self->latest, self->config, state_id);
    if (!coverage) {
        return es_fail_memory(error);
    }
    const bool behind = es_report_regresses(coverage, self->reader.latest);
    if (behind && !self->input_back) {
        es_log(
            self->context, ES_LOG_WARNING,
            "the snapshots are behind the last report; the next waits until they have caught up");
    }
    self->input_back = behind;
    if (behind) {
        json_decref(coverage);
        return true;
    }
    const int64_t began_ms = es_now_ms();
    bool sent = false;
    const bool done = self->config->windows.window_ms
                          ? es_window_publisher_round(&self->windows, coverage, news, &sent, error)
                          : publish_whole(self, coverage, &sent, error);
    if (sent) {
        self->latest.changed = false;
        self->published_ms = news ? began_ms : self->published_ms;
    }
    json_decref(coverage);
    return done;
}

static bool lead(coordinator *self, es_error *error) {
    const int64_t now_ms = es_now_ms();
    const bool urgent = self->windows.in_backlog;
    if (!urgent && self->published_ms &&
        now_ms - self->published_ms < self->config->job.publish_interval_ms) {
        return true;
    }
    self->begun_ms = now_ms;
    self->has_frame =
        self->has_frame ||
        es_report_frame(self->context, &self->config->report, &self->config->input.registry,
                        self->config->job.output_topic, &self->frame, error);
    if (!self->has_frame || !es_state_topic_refresh(&self->store, error) ||
        !es_latest_snapshots_update(&self->latest, &self->store, error)) {
        return false;
    }
    /* Always before a report, so that `complete` speaks of the partitions that there are now. */
    if (!urgent && !self->latest.changed && self->checked_ms &&
        now_ms - self->checked_ms < CHECK_MS) {
        return true;
    }
    if (!es_latest_snapshots_add_partitions(&self->latest, &self->store, error) ||
        !es_latest_snapshots_update(&self->latest, &self->store, error) ||
        !es_report_reader_read(&self->reader, error)) {
        return false;
    }
    self->checked_ms = now_ms;
    /* Windows also become final while nothing arrives. */
    const bool news = self->latest.changed || self->reader.regressed || !self->reader.latest;
    return !(news || self->config->windows.window_ms) || es_stopping(self->context) ||
           publish(self, news, error);
}

static bool start(coordinator *self, es_error *error) {
    const es_config *config = self->config;
    char *topic = config->job.output_topic;
    const es_names topics = {&topic, 1};
    snprintf(self->group, sizeof self->group, "%s.coordinator", config->job.name);
    if (!es_job_join(&self->store, self->context, self->config, error)) {
        return false;
    }
    self->windows = es_window_publisher_of(&self->store, &self->latest, send_report, self);
    self->reader = es_report_reader_of(self->store.client, &config->job);
    self->producer =
        es_record_producer_new(self->context, &self->config->kafka, ES_SEND_REPORT, error);
    self->member = self->producer ? es_member_join(self->context, &self->config->kafka, self->group,
                                                   &topics, error)
                                  : NULL;
    return self->member != NULL;
}

void es_coordinator_run(es_context *context, const es_config *config) {
    coordinator self = {.context = context, .config = config, .retry.activity = "publish a report"};
    es_error error;
    bool done = start(&self, &error);
    while (done && !es_stopping(context)) {
        done = follow_group(&self, &error);
        if (done && self.leading && lead(&self, &error)) {
            es_retry_succeeded(context, &self.retry);
        } else if (done && self.leading && !es_stopping(context)) {
            done = es_retry_wait(context, &self.retry, &error);
        }
    }
    if (!done) {
        es_stop_for(context, &error);
    }
    es_member_free(self.member);
    es_record_producer_free(self.producer);
    es_report_reader_release(&self.reader);
    es_window_publisher_reset(&self.windows);
    es_latest_snapshots_release(&self.latest);
    es_state_topic_close(&self.store);
}
