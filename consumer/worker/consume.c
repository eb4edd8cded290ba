/* Records arrive in long stretches of one partition. Their events go to its pending batch or its
 * panes. */
#include "input/messages/topic_check.h"
#include "runtime/clock.h"
#include "runtime/names.h"
#include "runtime/number_text.h"
#include "worker/log_continuity.h"
#include "worker/worker_state.h"

#include <inttypes.h>
#include <stdio.h>

enum { REJECTION_LOG_MS = 60000, PROBE_EVERY = 10 };

es_partition *es_worker_find(const es_worker *worker, const char *topic, int32_t partition) {
    for (size_t i = 0; i < es_list_count(&worker->partitions); i++) {
        if (es_position_is_of(&worker->partitions.items[i].position, topic, partition)) {
            return &worker->partitions.items[i];
        }
    }
    return NULL;
}

static bool reject(es_worker *worker, const es_record *record, es_counter kind, const char *reason,
                   es_error *error) {
    es_metrics_add(worker->context->metrics, kind, 1);
    const int64_t now_ms = es_now_ms();
    if (!worker->rejection_logged_ms || now_ms - worker->rejection_logged_ms >= REJECTION_LOG_MS) {
        es_log(worker->context, ES_LOG_WARNING,
               "rejected offset %" PRId64 " of %s/%d: %s. It goes to the topic %s, like any others",
               record->offset, record->topic, record->partition, reason,
               worker->config->job.rejected_topic);
        worker->rejection_logged_ms = now_ms;
    }
    return es_publisher_reject(worker->publisher, record, reason, error);
}

/* A topic is probed at its first rejection, and while that cannot tell yet, again after every few.
 */
static bool check_fit(es_worker *worker, const es_partition *partition, es_error *error) {
    const char *topic = partition->position.topic;
    bool fits = worker->config->input.keep_rejecting || partition->checkpoint.events > 0;
    if (fits || es_names_find(&worker->fitting_topics, topic) ||
        worker->unprobed_rejections++ % PROBE_EVERY != 0) {
        return true;
    }
    es_client *client = es_client_connect(worker->context, &worker->config->kafka, error);
    const bool done =
        client && es_check_topic_decodes(client, worker->decoder, topic, &fits, error);
    es_client_free(client);
    worker->unprobed_rejections *= done && !fits;
    return done && (!fits || es_names_add(&worker->fitting_topics, topic, strlen(topic), error));
}

static bool reject_untimely(es_worker *worker, const es_pane_store *panes, const es_record *record,
                            const es_event *first, size_t count, es_error *error) {
    const size_t all = es_list_count(&worker->decoder->events);
    const bool late = first->time_ms < panes->watermark.time_ms;
    char others[96] = "";
    char reason[320];
    if (count < all) {
        snprintf(others, sizeof others, "; %zu of its %zu events are on time, and were counted",
                 all - count, all);
    }
    snprintf(reason, sizeof reason, "%s: its time is %s, and the partition's is %s%s",
             late ? "late" : "too far ahead", es_time_text(first->time_ms).text,
             es_time_text(panes->watermark.time_ms).text, others);
    return reject(worker, record, late ? ES_COUNTER_LATE : ES_COUNTER_TOO_EARLY, reason, error);
}

static bool add_to_panes(es_worker *worker, es_partition *partition, const es_record *record,
                         es_error *error) {
    const es_events *events = &worker->decoder->events;
    const int64_t written_ms = record->timestamp_ms;
    es_position *at = &partition->position;
    const es_event *first_refused = NULL;
    size_t refused = 0;
    bool too_early = false;
    for (size_t i = 0; i < es_list_count(events); i++) {
        const es_event *event = &events->items[i];
        const es_timing timing = es_pane_store_admit(partition->panes, event->time_ms, written_ms);
        if (timing == ES_ON_TIME && !es_pane_store_add(partition->panes, event, error)) {
            return false;
        }
        at->events += timing == ES_ON_TIME;
        at->late += timing == ES_LATE;
        too_early |= timing == ES_TOO_EARLY;
        first_refused = timing != ES_ON_TIME && !refused++ ? event : first_refused;
    }
    at->rejected += too_early;
    return !first_refused ||
           reject_untimely(worker, partition->panes, record, first_refused, refused, error);
}

/* The position is left to the caller. */
static bool try_record(es_worker *worker, es_partition *partition, const es_record *record,
                       es_error *error) {
    es_position *at = &partition->position;
    es_events *events = &worker->decoder->events;
    if (es_decode(worker->decoder, record, error) &&
        (!partition->panes ||
         es_events_set_time(events, &worker->config->input, record->timestamp_ms, error))) {
        at->skipped += !es_list_count(events);
        if (partition->panes) {
            return add_to_panes(worker, partition, record, error);
        }
        at->events += (int64_t)es_list_count(events);
        return es_pending_batch_add(&partition->pending, events, error);
    }
    const es_error reason = *error;
    const bool lost_change = worker->decoder->mapping.lost_change;
    if (!es_is_rejection(&reason) || !check_fit(worker, partition, error)) {
        return false;
    }
    at->rejected++;
    at->lost_changes += lost_change;
    const es_counter kind =
        reason.status == ES_ERROR_LIMIT ? ES_COUNTER_PAST_LIMIT : ES_COUNTER_MALFORMED;
    return reject(worker, record, lost_change ? ES_COUNTER_LOST_CHANGES : kind, reason.message,
                  error);
}

/* While the registry is away, this waits. A stop in the meantime leaves the record for the next
 * worker. */
static bool count_record(es_worker *worker, es_partition *partition, const es_record *record,
                         es_error *error) {
    es_position *at = &partition->position;
    while (!try_record(worker, partition, record, error)) {
        if (es_stopping(worker->context) ||
            !es_retry_wait(worker->context, &worker->retry, error)) {
            return false;
        }
    }
    es_retry_succeeded(worker->context, &worker->retry);
    if (at->first.offset < 0) {
        at->first = es_record_checksum_of(record);
    }
    at->next_offset = record->offset + 1;
    return !es_pending_batch_is_full(&partition->pending, worker->config->sketch.bytes) ||
           es_worker_flush(worker, partition, error);
}

static bool count_stretch(es_worker *worker, es_partition *partition, const es_poll_item *items,
                          size_t count, es_error *error) {
    es_position *at = &partition->position;
    const int64_t began_us = es_now_us();
    const int64_t events_before = at->events;
    int64_t messages = 0;
    const es_record *last = NULL;
    for (size_t i = 0; i < count; i++) {
        const es_record *record = &items[i].record;
        if (items[i].kind == ES_POLL_OUT_OF_RANGE) {
            worker->must_resume = true;
            continue;
        }
        partition->has_read = true;
        partition->at_end = items[i].kind == ES_POLL_EOF;
        if (record->offset < at->next_offset) {
            continue;
        }
        if (items[i].kind == ES_POLL_EOF) {
            at->next_offset = record->offset;
            continue;
        }
        if (!count_record(worker, partition, record, error)) {
            return false;
        }
        last = record;
        messages++;
    }
    if (last) {
        at->last = es_record_checksum_of(last);
        es_catch_up_count(&worker->catch_up, began_us, at->events - events_before);
        es_metrics_add(worker->context->metrics, ES_COUNTER_EVENTS, at->events - events_before);
        es_metrics_add(worker->context->metrics, ES_COUNTER_MESSAGES, messages);
    }
    return true;
}

static bool is_caught_up(const es_worker *worker) {
    for (size_t i = 0; worker->partitions.items && i < es_list_count(&worker->partitions); i++) {
        if (!worker->partitions.items[i].at_end) {
            return false;
        }
    }
    return true;
}

bool es_worker_count(es_worker *worker, const es_poll *poll, es_error *error) {
    for (size_t start = 0, end = 0; start < poll->count; start = end) {
        const es_record *first = &poll->items[start].record;
        while (end < poll->count && poll->items[end].record.topic == first->topic &&
               poll->items[end].record.partition == first->partition) {
            end++;
        }
        es_partition *partition = es_worker_find(worker, first->topic, first->partition);
        if (worker->assigned && partition && es_partition_is_restored(partition) &&
            !count_stretch(worker, partition, poll->items + start, end - start, error)) {
            return false;
        }
    }
    if (worker->catch_up.began_us && is_caught_up(worker)) {
        es_catch_up_end(&worker->catch_up, worker->context);
    }
    return true;
}
