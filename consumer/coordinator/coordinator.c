/* Coordinators form a group of their own on the output topic, and the one that is given its first
 * partition leads. It holds no state that the topics do not: a new leader reads the chains, and the
 * last report, behind which it will not go. */
#include "coordinator/coordinator.h"

#include "coordinator/job_coverage.h"
#include "coordinator/window_publisher.h"
#include "kafka/group_member.h"
#include "report/offsets.h"
#include "report/report.h"
#include "report/report_encoding.h"
#include "report/report_reader.h"
#include "runtime/clock.h"
#include "runtime/threads.h"
#include "state/job_setup.h"

#include <inttypes.h>

enum {
    POLL_MS = 100,
    LEAST_POLL_MS = 50,
    PARTITION_CHECK_MS = 1000,
    /* Leadership is confirmed just before a report is sent. With the 3 s that a report may then
     * take, this stays below the shortest session that brokers allow by default. */
    CONFIRMATION_HOLDS_MS = 2000,
};

typedef struct coordinator {
    es_context *context;
    const es_config *config;
    es_state_topic state;
    es_member *member;
    es_record_producer *producer;
    es_report_reader reader;
    es_avro_frame frame;
    bool has_frame;
    es_running_sum sum;
    es_window_publisher windows;
    bool leading;
    bool ready;
    bool holding_back;
    int64_t checked_ms; /* when it last looked for new partitions */
    int64_t due_ms;     /* from when on the next report with news may be made */
    int64_t began_ms;   /* when work on the present report began */
    es_retry retry;
} coordinator;

/* Until the next report may be made. */
static int64_t wait_ms(const coordinator *self) {
    return self->windows.cut_short ? 0 : es_max(0, self->due_ms - es_now_ms());
}

/* Reports come once an interval on average, but one that came late does not hold up the next. So
 * they fall into step with a worker's segments, and do not trail them by most of an interval. */
static void schedule_next(coordinator *self, int64_t began_ms) {
    const int64_t interval_ms = self->config->job.publish_interval_ms;
    self->due_ms = es_max(self->due_ms + interval_ms, began_ms + (interval_ms / 2));
}

static bool follow_group(coordinator *self, es_error *error) {
    es_poll poll;
    const int64_t look_ms =
        es_min(POLL_MS, es_max(LEAST_POLL_MS, self->config->job.publish_interval_ms / 10));
    const int64_t timeout_ms = self->leading && (wait_ms(self) || self->windows.cut_short)
                                   ? es_min(wait_ms(self), POLL_MS)
                                   : look_ms;
    if (!es_member_poll(self->member, (int)timeout_ms, &poll, error)) {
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
            es_running_sum_clear(&self->sum);
            es_window_publisher_reset(&self->windows);
        }
        self->checked_ms = 0;
    }
    return es_member_assign(self->member, NULL, 0, error);
}

/* Without `sent`, this coordinator is no longer sure to lead, or another has just published. */
static bool send_record(coordinator *self, const char *key, json_t *report, const es_buffer *bytes,
                        bool *sent, es_error *error) {
    const char *topic = self->config->job.output_topic;
    const int64_t seen = self->reader.next_offset;
    const int64_t asked_ms = es_now_ms();
    if (!es_member_confirm(self->member, (es_partition_offset){topic, 0, seen + 1}, error)) {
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
    const es_producer_record record = {.topic = topic,
                                       .key = es_bytes_of(key),
                                       .value = {bytes->data, bytes->size},
                                       .offset = &offset};
    *sent = es_record_producer_send(self->producer, &record, error) &&
            es_record_producer_flush(self->producer, error);
    es_report_reader_note_written(&self->reader, report, *sent ? offset : -1);
    return *sent;
}

/* Each window has a key of its own, so that compaction keeps its last report. */
static bool send_report(void *context, json_t *report, json_t *coverage, bool *sent,
                        es_error *error) {
    coordinator *self = context;
    const char *job = self->config->job.name;
    report = es_report_with_coverage(
        report, es_json_with(coverage, "published_at", json_integer(es_epoch_ms())), error);
    const json_t *start = es_json_at(report, "window.start");
    char key[ES_MAX_KEY_BYTES];
    snprintf(key, sizeof key, "%s/%" PRId64, job, (int64_t)json_integer_value(start));
    es_buffer bytes = {0};
    const bool done = report && es_report_encode(report, &self->frame, &bytes, error) &&
                      send_record(self, start ? key : job, report, &bytes, sent, error);
    if (*sent) {
        es_metrics_add(self->context->metrics, ES_COUNTER_REPORTS, 1);
        es_metrics_add(self->context->metrics, ES_COUNTER_REPORT_MS, es_now_ms() - self->began_ms);
        self->began_ms = es_now_ms();
    }
    es_buffer_release(&bytes);
    json_decref(report);
    return done;
}

/* The whole graph is one window that never ends, and is due whenever there is news. */
static bool publish_whole(coordinator *self, bool *sent, es_error *error) {
    const int64_t began_ms = self->began_ms;
    const int64_t start_ms = 0;
    json_t *report = NULL;
    if (!es_running_sum_load(&self->sum, ES_ALL_TIME, error)) {
        return false;
    }
    const int64_t summed_ms = es_now_ms();
    if (!es_window_reports(&self->sum.assembler, &start_ms, 1, self->config->report.options,
                           &report, error)) {
        return false;
    }
    const int64_t estimated_ms = es_now_ms();
    const bool done =
        send_report(self, report, es_coverage_json(&self->sum, ES_ALL_TIME, report), sent, error);
    if (*sent) {
        es_log(self->context, ES_LOG_DEBUG,
               "published a report of %zu partitions: summed in %.3f s, estimated in %.3f s",
               es_list_count(&self->sum.partitions), (double)(summed_ms - began_ms) / 1000,
               (double)(estimated_ms - summed_ms) / 1000);
    }
    return done;
}

static bool publish(coordinator *self, bool news, es_error *error) {
    json_t *coverage = es_coverage_json(&self->sum, ES_ALL_TIME, NULL);
    if (!coverage) {
        return es_fail_memory(error);
    }
    const bool behind = es_report_regresses(coverage, self->reader.latest);
    json_decref(coverage);
    if (behind && !self->holding_back) {
        es_log(self->context, ES_LOG_WARNING,
               "the stored segments are behind the last report; the next waits until they have "
               "caught up");
    }
    self->holding_back = behind;
    const int64_t began_ms = self->began_ms;
    bool sent = false;
    const bool done =
        behind ||
        (self->state.grid.window_ms
             ? es_window_publisher_round(&self->windows, self->reader.latest, news, &sent, error)
             : publish_whole(self, &sent, error));
    self->sum.changed &= !sent;
    if (sent && news && began_ms >= self->due_ms) {
        schedule_next(self, began_ms);
    }
    return done;
}

static bool lead(coordinator *self, es_error *error) {
    const es_config *config = self->config;
    const int64_t now_ms = self->began_ms = es_now_ms();
    self->has_frame =
        self->has_frame || es_report_frame(self->context, &config->report, &config->input.registry,
                                           config->job.output_topic, &self->frame, error);
    if (!self->has_frame || !es_state_topic_refresh(&self->state, error) ||
        !es_running_sum_update(&self->sum, error)) {
        return false;
    }
    if (!self->windows.cut_short && !self->sum.changed && self->checked_ms &&
        now_ms - self->checked_ms < PARTITION_CHECK_MS) {
        return true;
    }
    /* Always before a report, so that `complete` speaks of the partitions that there are now. */
    if (!es_running_sum_find_partitions(&self->sum, error) ||
        !es_running_sum_update(&self->sum, error) || !es_report_reader_read(&self->reader, error)) {
        return false;
    }
    self->checked_ms = now_ms;
    /* A former leader's last report can say that more are to come, when all have gone out. */
    const char *state_id = json_string_value(json_object_get(self->reader.latest, "state_id"));
    const bool stale = self->reader.regressed || !state_id ||
                       strcmp(state_id, self->state.job_key.text + strlen(ES_KEY_JOB)) != 0 ||
                       (json_is_true(json_object_get(self->reader.latest, "backlog")) &&
                        !self->windows.had_backlog);
    const bool news = self->sum.changed || stale || !self->reader.latest;
    /* Windows also become final while nothing arrives. */
    return !(news || self->state.grid.window_ms) || publish(self, news, error);
}

static bool start(coordinator *self, es_error *error) {
    const es_config *config = self->config;
    char *output_topic = config->job.output_topic;
    const es_names topics = {&output_topic, 1};
    if (!es_job_join(&self->state, self->context, config, ES_STATE_COORDINATOR, error)) {
        return false;
    }
    es_running_sum_init(&self->sum, &self->state, es_processor_count());
    self->windows = es_window_publisher_of(&self->sum, send_report, self);
    self->reader = es_report_reader_of(self->state.client, &config->job);
    self->producer = es_record_producer_new(self->context, &config->kafka, ES_SEND_REPORT, error);
    self->member = self->producer ? es_member_join(self->context, &config->kafka, self->state.group,
                                                   self->state.mark, &topics, error)
                                  : NULL;
    return self->member != NULL;
}

void es_coordinator_run(es_context *context, const es_config *config) {
    coordinator self = {context, config, .retry.activity = "publish a report"};
    es_error error;
    bool done = start(&self, &error);
    while (done && !es_stopping(context)) {
        done = follow_group(&self, &error);
        if (!done || !self.leading || wait_ms(&self)) {
            continue;
        }
        if (lead(&self, &error)) {
            es_retry_succeeded(context, &self.retry);
        } else if (!es_stopping(context)) {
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
    es_running_sum_clear(&self.sum);
    es_state_topic_close(&self.state);
}
