/* Records arrive in long runs of one partition. Each is counted there, or goes to the rejected
 * topic. */
#include "input/messages/decode_check.h"
#include "runtime/clock.h"
#include "runtime/names.h"
#include "worker/worker_state.h"

#include <inttypes.h>

enum { REJECTION_LOG_MS = 60000, REJECTIONS_PER_CHECK = 10 };

es_partition *es_worker_find(const es_worker *worker, const char *topic, int32_t partition) {
    for (size_t i = 0; i < es_list_count(&worker->partitions); i++) {
        es_partition *held = worker->partitions.items[i];
        if (held->position.partition == partition && strcmp(held->position.topic, topic) == 0) {
            return held;
        }
    }
    return NULL;
}

/* A topic is checked at its first rejection, and while that cannot tell yet, again after every few.
 */
static bool check_settings_fit(es_worker *worker, const es_partition *partition, es_error *error) {
    const char *topic = partition->position.topic;
    bool fits = worker->config->input.keep_rejecting || partition->checkpoint.events > 0;
    if (fits || es_names_find(&worker->checked_topics, topic) ||
        worker->unchecked_rejections++ % REJECTIONS_PER_CHECK != 0) {
        return true;
    }
    es_client *client = es_client_connect(worker->context, &worker->config->kafka, error);
    const bool done =
        client && es_check_topic_decodes(client, worker->decoder, topic, &fits, error);
    es_client_free(client);
    if (!done || fits) {
        worker->unchecked_rejections = 0;
    }
    return done && (!fits || es_names_add(&worker->checked_topics, topic, strlen(topic), error));
}

static bool can_retry(es_worker *worker, const es_error *error) {
    return !es_stopping(worker->context) && es_retry_wait(worker->context, &worker->retry, error);
}

static bool reject(es_worker *worker, const es_partition *partition, const es_record *record,
                   const es_rejection *rejection, es_error *error) {
    const bool decoded =
        rejection->kind == ES_COUNTER_LATE || rejection->kind == ES_COUNTER_TOO_EARLY;
    while (!decoded && !check_settings_fit(worker, partition, error)) {
        if (!can_retry(worker, error)) {
            return false;
        }
    }
    es_metrics_add(worker->context->metrics, rejection->kind, 1);
    const char *reason = rejection->reason.message;
    const int64_t now_ms = es_now_ms();
    if (!worker->rejection_logged_ms || now_ms - worker->rejection_logged_ms >= REJECTION_LOG_MS) {
        es_log(worker->context, ES_LOG_WARNING,
               "rejected offset %" PRId64 " of %s: %s. It goes to the topic %s, like any others",
               record->offset, partition->name, reason, worker->config->job.rejected_topic);
        worker->rejection_logged_ms = now_ms;
    }
    return es_writer_reject(worker->writer, record, reason, error);
}

/* While the registry is away, this waits. A stop in the meantime leaves the record for the next
 * worker. */
static bool consume_record(es_worker *worker, es_partition *partition, const es_record *record,
                           int64_t wall_ms, es_error *error) {
    es_rejection rejection;
    while (!es_partition_add_record(partition, worker->decoder, &worker->config->input, record,
                                    wall_ms, &rejection, error)) {
        if (!can_retry(worker, error)) {
            return false;
        }
    }
    if (worker->retry.since_ms) {
        es_retry_succeeded(worker->context, &worker->retry);
    }
    return !rejection.rejected || reject(worker, partition, record, &rejection, error);
}

static bool consume_run(es_worker *worker, es_partition *partition, const es_poll_item *items,
                        size_t count, es_error *error) {
    const int64_t began_us = es_now_us();
    const int64_t wall_ms = es_epoch_ms();
    const int64_t events_before = partition->position.events;
    int64_t messages = 0;
    const es_record *last = NULL;
    for (size_t i = 0; i < count; i++) {
        const es_record *record = &items[i].record;
        if (items[i].kind == ES_POLL_OUT_OF_RANGE) {
            worker->must_resume = true;
        } else if (items[i].kind == ES_POLL_EOF) {
            es_partition_reach_end(partition, record->offset);
        } else if (record->offset >= partition->position.next_offset) {
            if (!consume_record(worker, partition, record, wall_ms, error)) {
                return false;
            }
            last = record;
            messages++;
        }
    }
    if (last) {
        const int64_t events = partition->position.events - events_before;
        es_partition_note_last(partition, last);
        worker->catch_up = worker->catch_up.began_us ? worker->catch_up : (es_catch_up){began_us};
        worker->catch_up.last_us = es_now_us();
        worker->catch_up.events += events;
        es_metrics_add(worker->context->metrics, ES_COUNTER_EVENTS, events);
        es_metrics_add(worker->context->metrics, ES_COUNTER_MESSAGES, messages);
    }
    return true;
}

static void log_if_caught_up(es_worker *worker) {
    es_catch_up *catch_up = &worker->catch_up;
    bool caught_up = catch_up->began_us != 0;
    for (size_t i = 0; caught_up && i < es_list_count(&worker->partitions); i++) {
        caught_up = worker->partitions.items[i]->at_end;
    }
    if (caught_up) {
        es_log(worker->context, ES_LOG_DEBUG,
               "caught up: %" PRId64
               " events in %.3f s; writing held up polling for %.3f s, at most "
               "%.3f s at a time, and took %.3f s of CPU",
               catch_up->events, (double)(catch_up->last_us - catch_up->began_us) / 1e6,
               (double)catch_up->held_up_us / 1e6, (double)catch_up->longest_hold_us / 1e6,
               (double)catch_up->writing_cpu_us / 1e6);
        catch_up->began_us = 0;
    }
}

bool es_worker_consume(es_worker *worker, const es_poll *poll, es_error *error) {
    for (size_t start = 0, end = 0; start < poll->count; start = end) {
        const es_record *first = &poll->items[start].record;
        while (end < poll->count && poll->items[end].record.topic == first->topic &&
               poll->items[end].record.partition == first->partition) {
            end++;
        }
        es_partition *partition = es_worker_find(worker, first->topic, first->partition);
        if (worker->assigned && partition && partition->restored &&
            !consume_run(worker, partition, poll->items + start, end - start, error)) {
            return false;
        }
    }
    log_if_caught_up(worker);
    return true;
}
