/* Handing partitions to the publisher, and acting on what it reports. */
#include "aggregate/pane_encoding.h"
#include "runtime/clock.h"
#include "worker/worker_state.h"

enum { WAIT_STEP_MS = 50 };

static void take_result(es_worker *worker, const es_task *task) {
    const es_position *at = &task->position;
    es_partition *partition = es_worker_find(worker, at->topic, at->partition);
    if (!partition) {
        return;
    }
    if (task->result == ES_RESULT_BROKEN) {
        /* The stored snapshot is from before the break, and restoring it brings that to light. */
        /* After a failure, which the next batch brings to light, the updater touches nothing. */
        es_updater_await(worker->updater, es_updater_ticket(worker->updater), NULL);
        es_partition_release(partition);
        *partition = (es_partition){.position = es_position_at_start(at->topic, at->partition)};
        worker->must_resume = true;
        return;
    }
    const bool moved = !partition->stored || es_position_compare(at, &partition->checkpoint) != 0;
    partition->stored = task->result == ES_RESULT_STORED;
    partition->checkpoint = *at;
    if (task->cost.bytes) {
        es_metrics *metrics = worker->context->metrics;
        partition->snapshot_epoch_ms = es_epoch_ms();
        partition->snapshot_bytes = task->cost.bytes;
        es_metrics_add(metrics, ES_COUNTER_SNAPSHOTS, 1);
        es_metrics_add(metrics, ES_COUNTER_SNAPSHOT_MS, es_now_ms() - task->cost.began_ms);
        es_metrics_add(metrics, ES_COUNTER_SNAPSHOT_BYTES, task->cost.bytes);
    }
    if (partition->stored && moved && worker->assigned) {
        es_member_commit(worker->member,
                         (es_partition_offset){at->topic, at->partition, at->next_offset});
    }
}

/* Whether the publisher is ready for another task. */
static bool collect(es_worker *worker, int64_t timeout_ms) {
    es_task task;
    if (worker->task_is_out && es_publisher_collect(worker->publisher, timeout_ms, &task)) {
        worker->task_is_out = false;
        worker->throttle.last = task.cost.bytes ? task.cost : worker->throttle.last;
        worker->catch_up.snapshot_cpu_us += task.cost.cpu_us;
        take_result(worker, &task);
    }
    return !worker->task_is_out;
}

bool es_worker_reclaim(es_worker *worker, es_error *error) {
    return es_updater_await(worker->updater, es_updater_ticket(worker->updater), error) &&
           es_publisher_reclaim(worker->publisher, error);
}

bool es_worker_flush(es_worker *worker, es_partition *partition, es_error *error) {
    if (es_publisher_holds(worker->publisher, partition->sketch)) {
        if (!es_pending_batch_is_at_limit(&partition->pending)) {
            return true;
        }
        const int64_t began_us = es_now_us();
        if (!es_publisher_reclaim(worker->publisher, error)) {
            return false;
        }
        es_catch_up_hold(&worker->catch_up, began_us);
    }
    const int64_t began_us = es_now_us();
    const bool done = es_updater_add(worker->updater, &partition->pending, partition->sketch,
                                     &partition->position, error);
    worker->waited_us += es_now_us() - began_us;
    return done;
}

/* Closed panes pass to the task, which is never given up while the partition is read on. */
static bool fill_task(es_worker *worker, es_partition *partition, es_task *task, es_error *error) {
    if (partition->sketch) {
        const bool flushed = es_worker_flush(worker, partition, error);
        task->sketch = partition->sketch;
        task->ticket = es_updater_ticket(worker->updater);
        return flushed;
    }
    const int64_t began_us = es_now_us();
    const int64_t cpu_us = es_thread_cpu_us();
    task->archived.from_ms = partition->panes->archived_before;
    const bool done =
        es_pane_store_encode(partition->panes, &task->archive, &task->snapshot, error);
    task->archived.to_ms = partition->panes->archived_before;
    task->cost.cpu_us = es_thread_cpu_us() - cpu_us;
    es_catch_up_hold(&worker->catch_up, began_us);
    return done;
}

static bool submit(es_worker *worker, es_partition *partition, es_error *error) {
    es_task task = {.position = partition->position, .checkpoint = partition->checkpoint};
    task.cost.began_ms = partition->audited_ms = es_now_ms();
    if (es_partition_is_unsaved(partition)) {
        partition->scheduled_ms = partition->audited_ms;
        if (!fill_task(worker, partition, &task, error)) {
            es_task_release(&task);
            return false;
        }
    }
    es_publisher_submit(worker->publisher, &task);
    worker->task_is_out = true;
    return true;
}

/* In a catch-up, panes can close faster than they are written. */
static bool apply_back_pressure(es_worker *worker, es_error *error) {
    for (size_t i = 0; worker->assigned && i < es_list_count(&worker->partitions); i++) {
        es_partition *partition = &worker->partitions.items[i];
        while (es_partition_is_overloaded(partition) && es_partition_is_unsaved(partition) &&
               !es_stopping(worker->context)) {
            if (collect(worker, WAIT_STEP_MS) && es_partition_is_restored(partition) &&
                !submit(worker, partition, error)) {
                return false;
            }
        }
    }
    return true;
}

bool es_worker_schedule(es_worker *worker, es_error *error) {
    if (!apply_back_pressure(worker, error)) {
        return false;
    }
    const es_config *config = worker->config;
    const int64_t now_ms = es_now_ms();
    es_throttle_observe(&worker->throttle, now_ms, es_thread_cpu_us() + worker->waited_us);
    if (!collect(worker, 0) || !worker->assigned ||
        !es_throttle_allows(&worker->throttle, now_ms, config->worker.snapshot_rate)) {
        return true;
    }
    const size_t count = es_list_count(&worker->partitions);
    const size_t next = es_next_to_schedule(worker->partitions.items, count, now_ms,
                                            config->job.publish_interval_ms);
    return next == count || submit(worker, &worker->partitions.items[next], error);
}

bool es_worker_save_all(es_worker *worker, int64_t deadline_ms, bool *saved, es_error *error) {
    const size_t count = es_list_count(&worker->partitions);
    size_t next = 0;
    *saved = false;
    while (es_now_ms() < deadline_ms && !atomic_load(&worker->context->failed)) {
        if (!collect(worker, WAIT_STEP_MS)) {
            continue;
        }
        while (next < count && !es_partition_is_unsaved(&worker->partitions.items[next])) {
            next++;
        }
        if (next == count) {
            *saved = true;
            break;
        }
        if (!submit(worker, &worker->partitions.items[next++], error)) {
            return false;
        }
    }
    return true;
}

bool es_worker_await_store(es_worker *worker) {
    while (!collect(worker, WAIT_STEP_MS) ||
           !es_publisher_await_idle(worker->publisher, WAIT_STEP_MS)) {
        if (es_stopping(worker->context)) {
            return false;
        }
    }
    return true;
}
