/* A worker's life in its group: poll, count, flush, and take or give up partitions. */
#include "worker/worker.h"

#include "runtime/clock.h"
#include "runtime/names.h"
#include "state/job_setup.h"
#include "worker/restore.h"
#include "worker/worker_state.h"

#include <stdlib.h>

enum {
    POLL_MS = 100,
    POLL_WHILE_WRITING_MS = 10,
    METRICS_EVERY_MS = 100,
    /* The whole group waits for this. What is not saved by then is read again by the next owner. */
    HANDOVER_MS = 2000,
    LEAVING_MS = 1500,
};

static bool update_metrics(es_worker *worker, es_error *error) {
    es_metrics *metrics = worker->context->metrics;
    if (!metrics || (worker->reported_ready == worker->assigned &&
                     es_now_ms() - worker->metrics_updated_ms < METRICS_EVERY_MS)) {
        return true;
    }
    es_progress_list list = {0};
    for (size_t i = 0; worker->assigned && i < es_list_count(&worker->partitions); i++) {
        const es_partition *partition = worker->partitions.items[i];
        es_partition_progress progress = {.partition = partition->position.partition,
                                          .next_offset = partition->position.next_offset,
                                          .stored_epoch_ms = partition->stored_epoch_ms,
                                          .stored_bytes = partition->stored_bytes};
        memcpy(progress.topic, partition->position.topic, sizeof progress.topic);
        es_put_bytes(&list.buffer, &progress, sizeof progress);
    }
    const bool done = es_buffer_check(&list.buffer, error) &&
                      es_metrics_update_partitions(metrics, worker, &list, error);
    es_list_release(&list);
    es_metrics_flag(metrics, ES_COUNTER_READY, &worker->reported_ready, worker->assigned);
    worker->metrics_updated_ms = es_now_ms();
    return done;
}

/* Restores whatever needs it, and reads every partition from its position. */
static bool resume(es_worker *worker, es_error *error) {
    es_retry retry = {.activity = "restore the partitions"};
    while (!es_worker_await_idle(worker, error) ||
           !es_restore(&worker->state, &worker->partitions, error)) {
        if (es_stopping(worker->context) || !es_retry_wait(worker->context, &retry, error)) {
            return error->status == ES_ERROR_UNAVAILABLE;
        }
    }
    es_retry_succeeded(worker->context, &retry);
    const size_t count = es_list_count(&worker->partitions);
    es_partition_offset *starts = es_allocate(count, sizeof *starts, error);
    for (size_t i = 0; starts && i < count; i++) {
        const es_position *at = &worker->partitions.items[i]->position;
        starts[i] = (es_partition_offset){at->topic, at->partition, at->next_offset};
    }
    worker->assigned = starts && es_member_assign(worker->member, starts, count, error);
    worker->must_resume = false;
    /* The records of earlier owners, and of format 1, are removed in the next round. */
    worker->schedule.folds_left = true;
    free(starts);
    return worker->assigned;
}

/* A worker that was frozen learns of its successor's claims before it learns of the rebalance, and
 * must not claim the partitions back. A commit tells whether the group still counts it in. */
static bool resume_if_member(es_worker *worker, es_error *error) {
    const es_position *at = &worker->partitions.items[0]->checkpoint;
    return es_member_confirm(worker->member,
                             (es_partition_offset){at->topic, at->partition, at->next_offset},
                             error)
               ? resume(worker, error)
               : error->status == ES_ERROR_UNAVAILABLE && es_worker_flush_if_due(worker, error);
}

static bool is_offered(const es_poll *poll, const es_position *position) {
    for (size_t i = 0; i < poll->assigned_count; i++) {
        if (es_position_is_of(position, poll->assigned[i].topic, poll->assigned[i].partition)) {
            return true;
        }
    }
    return false;
}

static bool add_partition(es_worker *worker, const es_partition_offset *offered, es_error *error) {
    es_partition *partition =
        es_partition_new(offered->topic, offered->partition, worker->config->sketch.settings,
                         &worker->state.grid, worker->updater, error);
    es_partition **slot =
        partition ? (es_partition **)es_list_add(&worker->partitions, error) : NULL;
    if (!slot) {
        es_partition_free(partition);
        return false;
    }
    *slot = partition;
    return true;
}

static bool take_partitions(es_worker *worker, const es_poll *poll, es_error *error) {
    if (!es_worker_await_idle(worker, error)) {
        return error->status == ES_ERROR_UNAVAILABLE;
    }
    for (size_t i = es_list_count(&worker->partitions); i-- > 0;) {
        if (!is_offered(poll, &worker->partitions.items[i]->position)) {
            es_partition_free(worker->partitions.items[i]);
            es_list_remove(&worker->partitions, i);
        }
    }
    for (size_t i = 0; i < poll->assigned_count; i++) {
        const es_partition_offset *offered = &poll->assigned[i];
        if (!es_worker_find(worker, offered->topic, offered->partition) &&
            !add_partition(worker, offered, error)) {
            return false;
        }
    }
    const bool done = resume(worker, error);
    worker->schedule.flushed_ms = worker->schedule.audited_ms = es_now_ms();
    if (worker->assigned) {
        es_log(worker->context, ES_LOG_INFO, "reading %zu partition%s", poll->assigned_count,
               poll->assigned_count == 1 ? "" : "s");
    }
    return done;
}

static bool give_up_partitions(es_worker *worker, es_error *error) {
    bool saved = false;
    const bool done = es_worker_flush_all(worker, es_now_ms() + HANDOVER_MS, &saved, error);
    worker->assigned = false;
    return done && es_member_assign(worker->member, NULL, 0, error);
}

static bool step(es_worker *worker, es_error *error) {
    es_poll poll;
    const int timeout_ms = worker->round_is_out ? POLL_WHILE_WRITING_MS : POLL_MS;
    if (!es_member_poll(worker->member, timeout_ms, &poll, error) ||
        !es_worker_consume(worker, &poll, error)) {
        return false;
    }
    switch (poll.change) {
    case ES_ASSIGNED:
        es_metrics_add(worker->context->metrics, ES_COUNTER_REBALANCES, 1);
        worker->assigned = false;
        return take_partitions(worker, &poll, error);
    case ES_REVOKED:
        return give_up_partitions(worker, error);
    default:
        return worker->assigned && worker->must_resume ? resume_if_member(worker, error)
                                                       : es_worker_flush_if_due(worker, error);
    }
}

static bool start(es_worker *worker, es_error *error) {
    const es_config *config = worker->config;
    worker->decoder = es_decoder_new(worker->context, &config->input, error);
    if (!worker->decoder ||
        !es_job_join(&worker->state, worker->context, config, ES_STATE_WORKER, error)) {
        return false;
    }
    worker->updater = es_updater_start(error);
    worker->writer = worker->updater
                         ? es_writer_start(worker->context, &worker->state, worker->updater, error)
                         : NULL;
    worker->member = worker->writer
                         ? es_member_join(worker->context, &config->kafka, worker->state.group,
                                          worker->state.mark, &config->job.topics, error)
                         : NULL;
    return worker->member != NULL;
}

static bool finish(es_worker *worker, es_error *error) {
    const int64_t timeout_ms = worker->config->job.shutdown_timeout_ms;
    const int64_t saving_ms =
        timeout_ms > 2 * LEAVING_MS ? timeout_ms - LEAVING_MS : timeout_ms / 2;
    bool saved = false;
    if (!es_worker_flush_all(worker, es_now_ms() + saving_ms, &saved, error)) {
        return false;
    }
    if (!saved && !atomic_load(&worker->context->failed)) {
        es_log(
            worker->context, ES_LOG_WARNING,
            "not every last segment was written in time; the next worker reads those events again");
    }
    return true;
}

void es_worker_run(es_context *context, const es_config *config) {
    es_worker worker = {
        context, config, .retry.activity = "decode messages",
        .schedule = {config->job.publish_interval_ms, config->worker.snapshot_rate}};
    es_error error;
    bool done = start(&worker, &error);
    while (done && !es_stopping(context)) {
        done = step(&worker, &error) && update_metrics(&worker, &error);
    }
    /* After a failure a position may be ahead of its events, so nothing more is saved. */
    done = done && finish(&worker, &error);
    if (!done) {
        es_stop_for(context, &error);
    }
    es_member_free(worker.member);
    es_writer_free(worker.writer);
    es_updater_free(worker.updater);
    es_state_topic_close(&worker.state);
    for (size_t i = 0; i < es_list_count(&worker.partitions); i++) {
        es_partition_free(worker.partitions.items[i]);
    }
    es_list_release(&worker.partitions);
    es_decoder_free(worker.decoder);
    es_names_release(&worker.checked_topics);
}
