/* A worker's life in its group: poll, count, save, and take or give up partitions. */
#include "worker/worker.h"

#include "runtime/clock.h"
#include "runtime/names.h"
#include "state/job_setup.h"
#include "worker/restore.h"
#include "worker/worker_state.h"

#include <stdlib.h>

enum { POST_EVERY_MS = 100 };

bool es_worker_update_metrics(es_worker *worker, es_error *error) {
    es_metrics *metrics = worker->context->metrics;
    if (!metrics || (worker->reported_ready == worker->assigned &&
                     es_now_ms() - worker->reported_ms < POST_EVERY_MS)) {
        return true;
    }
    es_progress_list partitions = {0};
    for (size_t i = 0; worker->assigned && i < es_list_count(&worker->partitions); i++) {
        const es_partition *partition = &worker->partitions.items[i];
        es_partition_progress progress = {.partition = partition->position.partition,
                                          .next_offset = partition->position.next_offset,
                                          .snapshot_epoch_ms = partition->snapshot_epoch_ms,
                                          .snapshot_bytes = partition->snapshot_bytes};
        memcpy(progress.topic, partition->position.topic, sizeof progress.topic);
        es_put_bytes(&partitions.buffer, &progress, sizeof progress);
    }
    const bool done = es_buffer_check(&partitions.buffer, error) &&
                      es_metrics_update_partitions(metrics, worker, &partitions, error);
    es_list_release(&partitions);
    es_metrics_flag(metrics, ES_COUNTER_READY, &worker->reported_ready, worker->assigned);
    worker->reported_ms = es_now_ms();
    return done;
}

enum {
    POLL_MS = 100,
    POLL_WHILE_WRITING_MS = 5,
    /* The whole group waits for this. What is not saved by then is read again by the next owner. */
    HANDOVER_MS = 2000,
    LEAVING_MS = 1500,
};

static bool restore_all(es_worker *worker, es_error *error) {
    es_retry retry = {.activity = "restore the partitions"};
    size_t next = 0;
    bool fresh = false;
    while (next < es_list_count(&worker->partitions) && !es_stopping(worker->context)) {
        fresh = (fresh || es_state_topic_refresh(&worker->store, error)) &&
                es_restore(&worker->store, &worker->partitions.items[next], error);
        if (!fresh && !es_retry_wait(worker->context, &retry, error)) {
            return false;
        }
        next += fresh;
    }
    es_retry_succeeded(worker->context, &retry);
    return true;
}

/* Restores whatever needs it, and reads every partition from its position. */
static bool resume(es_worker *worker, es_error *error) {
    if (!es_worker_await_store(worker)) {
        return true;
    }
    if (!es_worker_reclaim(worker, error) || !restore_all(worker, error)) {
        return false;
    }
    if (es_stopping(worker->context)) {
        return true;
    }
    const size_t count = es_list_count(&worker->partitions);
    es_partition_offset *places = es_allocate(count, sizeof *places, error);
    for (size_t i = 0; places && i < count; i++) {
        const es_position *at = &worker->partitions.items[i].position;
        places[i] = (es_partition_offset){at->topic, at->partition, at->next_offset};
    }
    worker->assigned = places && es_member_assign(worker->member, places, count, error);
    worker->must_resume = false;
    free(places);
    return worker->assigned;
}

static bool is_offered(const es_poll *poll, const es_position *position) {
    for (size_t i = 0; i < poll->assigned_count; i++) {
        if (es_position_is_of(position, poll->assigned[i].topic, poll->assigned[i].partition)) {
            return true;
        }
    }
    return false;
}

static bool take_partitions(es_worker *worker, const es_poll *poll, es_error *error) {
    if (!es_worker_reclaim(worker, error)) {
        return false;
    }
    for (size_t i = es_list_count(&worker->partitions); i-- > 0;) {
        if (!is_offered(poll, &worker->partitions.items[i].position)) {
            es_partition_release(&worker->partitions.items[i]);
            es_list_remove(&worker->partitions, i);
        }
    }
    for (size_t i = 0; i < poll->assigned_count; i++) {
        const es_partition_offset *place = &poll->assigned[i];
        if (es_worker_find(worker, place->topic, place->partition)) {
            continue;
        }
        es_partition *partition = es_list_add(&worker->partitions, error);
        if (!partition) {
            return false;
        }
        partition->position = es_position_at_start(place->topic, place->partition);
    }
    const bool done = resume(worker, error);
    if (worker->assigned) {
        es_log(worker->context, ES_LOG_INFO, "reading %zu partition%s", poll->assigned_count,
               poll->assigned_count == 1 ? "" : "s");
    }
    return done;
}

static bool give_up_partitions(es_worker *worker, es_error *error) {
    bool saved = false;
    const bool done = es_worker_save_all(worker, es_now_ms() + HANDOVER_MS, &saved, error);
    worker->assigned = false;
    return done && es_member_assign(worker->member, NULL, 0, error);
}

static bool step(es_worker *worker, es_error *error) {
    es_poll poll;
    const int timeout_ms = worker->task_is_out ? POLL_WHILE_WRITING_MS : POLL_MS;
    if (!es_member_poll(worker->member, timeout_ms, &poll, error) ||
        !es_worker_count(worker, &poll, error)) {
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
        return worker->assigned && worker->must_resume ? resume(worker, error)
                                                       : es_worker_schedule(worker, error);
    }
}

static bool start(es_worker *worker, es_error *error) {
    const es_config *config = worker->config;
    worker->decoder = es_decoder_new(worker->context, &worker->config->input, error);
    if (!worker->decoder || !es_job_join(&worker->store, worker->context, worker->config, error)) {
        return false;
    }
    worker->updater = es_updater_start(error);
    worker->publisher = worker->updater ? es_publisher_start(worker->context, &worker->store,
                                                             worker->updater, error)
                                        : NULL;
    worker->member = worker->publisher
                         ? es_member_join(worker->context, &worker->config->kafka, config->job.name,
                                          &config->job.topics, error)
                         : NULL;
    return worker->member != NULL;
}

static bool finish(es_worker *worker, es_error *error) {
    const int64_t timeout_ms = worker->config->job.shutdown_timeout_ms;
    const int64_t saving_ms =
        timeout_ms > 2 * LEAVING_MS ? timeout_ms - LEAVING_MS : timeout_ms / 2;
    bool saved = false;
    if (!es_worker_save_all(worker, es_now_ms() + saving_ms, &saved, error)) {
        return false;
    }
    if (!saved && !atomic_load(&worker->context->failed)) {
        es_log(worker->context, ES_LOG_WARNING,
               "not every last snapshot was written in time; the next worker reads those events "
               "again");
    }
    return true;
}

void es_worker_run(es_context *context, const es_config *config) {
    es_worker worker = {.context = context, .config = config, .retry.activity = "decode messages"};
    es_error error;
    bool done = start(&worker, &error);
    while (done && !es_stopping(context)) {
        done = step(&worker, &error) && es_worker_update_metrics(&worker, &error);
    }
    /* After a failure a position may be ahead of its sketch, so nothing more is saved. */
    done = done && finish(&worker, &error);
    if (!done) {
        es_stop_for(context, &error);
    }
    es_member_free(worker.member);
    es_publisher_free(worker.publisher);
    es_updater_free(worker.updater);
    es_state_topic_close(&worker.store);
    for (size_t i = 0; i < es_list_count(&worker.partitions); i++) {
        es_partition_release(&worker.partitions.items[i]);
    }
    es_list_release(&worker.partitions);
    es_decoder_free(worker.decoder);
    es_names_release(&worker.fitting_topics);
}
