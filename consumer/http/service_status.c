#include "http/service_status.h"

#include "report/html.h"
#include "runtime/clock.h"
#include "runtime/number_text.h"

#include <inttypes.h>

enum { HISTORY_REPORTS = 120, STALLS_NAMED = 10, INTERVALS_TO_A_REPORT = 2 };

bool es_service_status_init(es_service_status *status, es_context *context, const es_config *config,
                            size_t workers, size_t coordinators, es_error *error) {
    *status = (es_service_status){context,
                                  config,
                                  workers,
                                  coordinators,
                                  es_epoch_ms(),
                                  .metrics.lock = PTHREAD_MUTEX_INITIALIZER,
                                  .lock = PTHREAD_MUTEX_INITIALIZER,
                                  .history = json_array(),
                                  .answered_ms = es_now_ms(),
                                  .ready_ms = es_now_ms()};
    context->metrics = &status->metrics;
    return status->history || es_fail_memory(error);
}

void es_service_status_release(es_service_status *status) {
    status->context->metrics = NULL;
    es_list_release(&status->metrics.partitions);
    es_list_release(&status->reading);
    es_list_release(&status->reported);
    json_decref(status->report);
    json_decref(status->history);
}

bool es_service_status_is_ready(const es_service_status *status) {
    return !es_stopping(status->context) && (size_t)status->metrics.counters[ES_COUNTER_READY] ==
                                                status->workers + status->coordinators;
}

/* Without what is too large to keep of every report. */
static json_t *history_entry_of(const json_t *report) {
    static const char *const bulky[] = {"ccdh", "hubs", "in", "out", "matrix"};
    json_t *estimates = json_object();
    const char *name = NULL;
    json_t *branch = NULL;
    json_object_foreach(json_object_get(report, "estimates"), name, branch) {
        json_t *copy = json_copy(branch);
        for (size_t i = 0; i < ES_COUNT_OF(bulky); i++) {
            json_object_del(copy, bulky[i]);
        }
        estimates = es_json_with(estimates, name, copy);
    }
    return json_pack("{sO? sO? sO? so}", "published_at", json_object_get(report, "published_at"),
                     "events", json_object_get(report, "events"), "window",
                     json_object_get(report, "window"), "estimates", estimates);
}

void es_service_status_add_report(es_service_status *status, const json_t *report) {
    json_decref(status->report);
    status->report = json_incref((json_t *)report);
    json_array_append_new(status->history, history_entry_of(report));
    if (json_array_size(status->history) > HISTORY_REPORTS) {
        json_array_remove(status->history, 0);
    }
}

int64_t es_service_status_stall_timeout_ms(const es_service_status *status, const es_lags *lags) {
    const es_config *config = status->config;
    return config->http.stall_timeout_ms +
           (lags == &status->reported ? INTERVALS_TO_A_REPORT * config->job.publish_interval_ms
                                      : 0);
}

static json_t *add_stalls(json_t *problems, const es_service_status *status, const es_lags *lags,
                          const char *symptom, int64_t now_ms) {
    size_t stalled = 0;
    for (size_t i = 0; i < es_list_count(lags); i++) {
        const es_lag *lag = &lags->items[i];
        if (es_lag_is_stalled(lag, now_ms, es_service_status_stall_timeout_ms(status, lags)) &&
            ++stalled <= STALLS_NAMED) {
            problems = es_json_append(
                problems,
                es_json_format("%s/%d has a lag of %" PRId64 ", and %s for %s.",
                               lag->progress.topic, lag->progress.partition, es_lag_messages(lag),
                               symptom, es_duration_text(now_ms - lag->moved_ms).text));
        }
    }
    return stalled <= STALLS_NAMED
               ? problems
               : es_json_append(problems, es_json_format("The like holds for %zu more partitions.",
                                                         stalled - STALLS_NAMED));
}

json_t *es_service_status_open_transactions(const es_service_status *status, json_t *problems,
                                            int64_t now_ms) {
    const es_lags *lags = status->coordinators ? &status->reported : &status->reading;
    for (size_t i = 0, named = 0; i < es_list_count(lags) && named < STALLS_NAMED; i++) {
        const es_lag *lag = &lags->items[i];
        if (es_lag_is_blocked(lag, now_ms, status->config->http.stall_timeout_ms)) {
            problems = es_json_append(
                problems,
                es_json_format("%s/%d has had an open transaction at offset %" PRId64
                               " for %s, and %" PRId64
                               " records wait behind it. Its producer has to commit or abort it; "
                               "kafka-transactions.sh finds one that hangs.",
                               lag->progress.topic, lag->progress.partition, lag->end_offset,
                               es_duration_text(now_ms - lag->blocked_ms).text, lag->uncommitted));
            named++;
        }
    }
    return problems;
}

json_t *es_service_status_problems(const es_service_status *status, int64_t now_ms) {
    const int64_t timeout_ms = status->config->http.stall_timeout_ms;
    json_t *problems = json_array();
    if (status->broker_error.status && now_ms - status->answered_ms >= timeout_ms) {
        problems = es_json_append(
            problems, es_json_format("The partitions' ends have been unknown for %s: %s.",
                                     es_duration_text(now_ms - status->answered_ms).text,
                                     status->broker_error.message));
    }
    if (!es_service_status_is_ready(status) && now_ms - status->ready_ms >= timeout_ms) {
        problems = es_json_append(
            problems, es_json_format("Joining the group or restoring has not moved for %s.",
                                     es_duration_text(now_ms - status->ready_ms).text));
    }
    problems = es_service_status_open_transactions(status, problems, now_ms);
    problems = add_stalls(problems, status, &status->reading, "has not been read", now_ms);
    return add_stalls(problems, status, &status->reported, "no report has come further", now_ms);
}

static json_t *partitions_json(const es_service_status *status, int64_t now_ms) {
    const es_lags *lags = &status->reported;
    json_t *partitions = json_array();
    for (size_t i = 0; i < es_list_count(lags); i++) {
        const es_lag *lag = &lags->items[i];
        const bool stalled =
            es_lag_is_stalled(lag, now_ms, es_service_status_stall_timeout_ms(status, lags));
        if (lag->end_offset >= 0) {
            partitions = es_json_append(
                partitions, json_pack("{ss si sI sI sI sb}", "topic", lag->progress.topic,
                                      "partition", lag->progress.partition, "next_offset",
                                      (json_int_t)lag->progress.next_offset, "end_offset",
                                      (json_int_t)lag->end_offset, "lag",
                                      (json_int_t)es_lag_messages(lag), "stalled", stalled));
        }
    }
    return partitions;
}

json_t *es_service_status_view(const es_service_status *status, int64_t now_ms) {
    json_t *view = es_json_with(es_html_view_new(status->report), "live", json_true());
    view = es_json_with(view, "problems", es_service_status_problems(status, now_ms));
    view = es_json_with(view, "history", json_incref(status->history));
    return es_json_with(view, "partitions", partitions_json(status, now_ms));
}
