#include "http/service_status.h"

#include "report/html.h"
#include "runtime/clock.h"
#include "runtime/number_text.h"

#include <inttypes.h>

enum { HISTORY_REPORTS = 120, STALLS_NAMED = 10, INTERVALS_TO_A_REPORT = 2 };

bool es_outlook_init(es_outlook *outlook, es_context *context, size_t workers, size_t coordinators,
                     es_error *error) {
    *outlook = (es_outlook){context,
                            workers,
                            coordinators,
                            es_epoch_ms(),
                            .board.lock = PTHREAD_MUTEX_INITIALIZER,
                            .lock = PTHREAD_MUTEX_INITIALIZER,
                            .history = json_array(),
                            .answered_ms = es_now_ms(),
                            .ready_ms = es_now_ms()};
    context->board = &outlook->board;
    return outlook->history || es_fail_memory(error);
}

void es_outlook_release(es_outlook *outlook) {
    outlook->context->board = NULL;
    es_list_release(&outlook->board.postings);
    es_list_release(&outlook->reading);
    es_list_release(&outlook->reported);
    json_decref(outlook->report);
    json_decref(outlook->history);
}

bool es_outlook_is_ready(const es_outlook *outlook) {
    return !es_stopping(outlook->context) && (size_t)outlook->board.scores[ES_SCORE_READY] ==
                                                 outlook->workers + outlook->coordinators;
}

/* Without what is too large to keep of every report. */
static json_t *digest_of(const json_t *report) {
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

void es_outlook_add_report(es_outlook *outlook, const json_t *report) {
    json_decref(outlook->report);
    outlook->report = json_incref((json_t *)report);
    json_array_append_new(outlook->history, digest_of(report));
    if (json_array_size(outlook->history) > HISTORY_REPORTS) {
        json_array_remove(outlook->history, 0);
    }
}

int64_t es_outlook_patience_ms(const es_outlook *outlook, const es_lags *lags) {
    const es_config *config = &outlook->context->config;
    return config->stall_timeout_ms +
           (lags == &outlook->reported ? INTERVALS_TO_A_REPORT * config->publish_interval_ms : 0);
}

static json_t *add_stalls(json_t *problems, const es_outlook *outlook, const es_lags *lags,
                          const char *failing, int64_t now_ms) {
    size_t stalled = 0;
    for (size_t i = 0; i < es_list_count(lags); i++) {
        const es_lag *lag = &lags->items[i];
        if (es_lag_is_stalled(lag, now_ms, es_outlook_patience_ms(outlook, lags)) &&
            ++stalled <= STALLS_NAMED) {
            problems = es_json_append(
                problems,
                es_json_format("%s/%d has a lag of %" PRId64 ", and %s for %s.", lag->posting.topic,
                               lag->posting.partition, es_lag_messages(lag), failing,
                               es_age(now_ms - lag->moved_ms).text));
        }
    }
    return stalled <= STALLS_NAMED
               ? problems
               : es_json_append(problems, es_json_format("The like holds for %zu more partitions.",
                                                         stalled - STALLS_NAMED));
}

json_t *es_outlook_problems(const es_outlook *outlook, int64_t now_ms) {
    const int64_t patience_ms = outlook->context->config.stall_timeout_ms;
    json_t *problems = json_array();
    if (outlook->silence.status && now_ms - outlook->answered_ms >= patience_ms) {
        problems = es_json_append(
            problems,
            es_json_format("The partitions' ends have been unknown for %s: %s.",
                           es_age(now_ms - outlook->answered_ms).text, outlook->silence.message));
    }
    if (!es_outlook_is_ready(outlook) && now_ms - outlook->ready_ms >= patience_ms) {
        problems = es_json_append(
            problems, es_json_format("Joining the group or restoring has not moved for %s.",
                                     es_age(now_ms - outlook->ready_ms).text));
    }
    problems = add_stalls(problems, outlook, &outlook->reading, "has not been read", now_ms);
    return add_stalls(problems, outlook, &outlook->reported, "no report has come further", now_ms);
}

static json_t *partitions_json(const es_outlook *outlook, int64_t now_ms) {
    const es_lags *lags = &outlook->reported;
    json_t *partitions = json_array();
    for (size_t i = 0; i < es_list_count(lags); i++) {
        const es_lag *lag = &lags->items[i];
        const bool stalled = es_lag_is_stalled(lag, now_ms, es_outlook_patience_ms(outlook, lags));
        if (lag->end_offset >= 0) {
            partitions = es_json_append(
                partitions, json_pack("{ss si sI sI sI sb}", "topic", lag->posting.topic,
                                      "partition", lag->posting.partition, "next_offset",
                                      (json_int_t)lag->posting.next_offset, "end_offset",
                                      (json_int_t)lag->end_offset, "lag",
                                      (json_int_t)es_lag_messages(lag), "stalled", stalled));
        }
    }
    return partitions;
}

json_t *es_outlook_view(const es_outlook *outlook, int64_t now_ms) {
    json_t *view = es_json_with(es_view_of(outlook->report), "live", json_true());
    view = es_json_with(view, "problems", es_outlook_problems(outlook, now_ms));
    view = es_json_with(view, "history", json_incref(outlook->history));
    return es_json_with(view, "partitions", partitions_json(outlook, now_ms));
}
