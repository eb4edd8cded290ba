/* Handing rounds to the writer, and acting on their results. */
#include "runtime/clock.h"
#include "worker/worker_state.h"

#include <inttypes.h>

enum { WAIT_STEP_MS = 50, LEAST_FOLD_MS = 100, FOLD_ONE_IN = 5 };

static void take_results(es_worker *worker, const es_write_round *round) {
    ES_LIST(es_partition_offset) stored = {0};
    for (size_t i = 0; i < es_list_count(&round->tasks); i++) {
        const es_write_task *task = &round->tasks.items[i];
        es_partition *partition =
            es_worker_find(worker, task->checkpoint.topic, task->checkpoint.partition);
        if (task->result != ES_WRITE_STORED) {
            /* If the updater has failed, it touches nothing more, and the next batch reports that.
             */
            es_updater_await(worker->updater, es_updater_ticket(worker->updater), NULL);
            worker->must_resume = true;
        } else if (task->segment) {
            const es_position *at = &task->segment->position;
            const es_partition_offset offset = {at->topic, at->partition, at->next_offset};
            es_put_bytes(&stored.buffer, &offset, sizeof offset);
        }
        es_partition_take_result(partition, task);
    }
    if (worker->assigned && es_list_count(&stored)) {
        es_member_commit(worker->member, stored.items, es_list_count(&stored));
    }
    es_list_release(&stored);
}

/* Whether the writer is ready for another round. */
static bool collect(es_worker *worker, int64_t timeout_ms) {
    es_write_round round;
    es_round_cost cost;
    if (worker->round_is_out && es_writer_collect(worker->writer, timeout_ms, &round, &cost)) {
        es_metrics *metrics = worker->context->metrics;
        es_metrics_add(metrics, ES_COUNTER_SEGMENTS, round.segments);
        es_metrics_add(metrics, ES_COUNTER_WRITING_MS,
                       round.segments ? es_now_ms() - cost.began_ms : 0);
        es_metrics_add(metrics, ES_COUNTER_WRITTEN_BYTES, cost.bytes);
        es_log(worker->context, ES_LOG_DEBUG,
               "wrote %" PRId64 " segments in %.3f s, with %.3f s of CPU; %" PRId64
               " bytes with the folds",
               round.segments, (double)(es_now_ms() - cost.began_ms) / 1000,
               (double)cost.cpu_us / 1e6, cost.bytes);
        worker->round_is_out = false;
        worker->schedule.last = cost;
        worker->schedule.folds_left = round.folds_left;
        worker->catch_up.writing_cpu_us += cost.cpu_us;
        take_results(worker, &round);
        es_write_round_release(&round);
    }
    return !worker->round_is_out;
}

static bool submit(es_worker *worker, es_round_plan plan, es_error *error) {
    es_write_round round = {
        .audit = plan.audit,
        .lazy = worker->schedule.busy,
        .fold_ms = es_max(LEAST_FOLD_MS, es_min(worker->schedule.interval_ms, 5000) / FOLD_ONE_IN)};
    for (size_t i = 0; i < es_list_count(&worker->partitions); i++) {
        es_partition *partition = worker->partitions.items[i];
        if (!partition->restored) {
            continue;
        }
        es_write_task *task = es_list_add(&round.tasks, error);
        if (!task || !es_partition_make_task(partition, es_flush_takes(plan.flush, partition), task,
                                             error)) {
            es_updater_await(worker->updater, es_updater_ticket(worker->updater), NULL);
            es_write_round_release(&round);
            return false;
        }
    }
    es_schedule_begin(&worker->schedule, plan, es_now_ms());
    es_writer_submit(worker->writer, &round);
    worker->round_is_out = true;
    return true;
}

static bool apply_back_pressure(es_worker *worker, es_error *error) {
    const int64_t began_us = es_now_us();
    while (!collect(worker, WAIT_STEP_MS)) {
        if (es_stopping(worker->context)) {
            return true;
        }
    }
    es_catch_up *catch_up = &worker->catch_up;
    const int64_t held_us = es_now_us() - began_us;
    catch_up->held_up_us += held_us;
    catch_up->longest_hold_us = es_max(catch_up->longest_hold_us, held_us);
    return submit(worker, (es_round_plan){true, ES_FLUSH_ALL}, error);
}

bool es_worker_flush_if_due(es_worker *worker, es_error *error) {
    const int64_t now_ms = es_now_ms();
    es_schedule_observe(&worker->schedule, now_ms,
                        es_thread_cpu_us() + es_updater_waited_us(worker->updater));
    const bool free = collect(worker, 0);
    if (!worker->assigned) {
        return true;
    }
    if (es_memory_is_used_up(&worker->partitions, worker->config->worker.memory_bytes)) {
        return apply_back_pressure(worker, error);
    }
    const es_round_plan plan =
        free ? es_schedule_next(&worker->schedule, &worker->partitions, now_ms)
             : (es_round_plan){0};
    return !plan.due || submit(worker, plan, error);
}

static bool has_unsaved(const es_worker *worker) {
    bool unsaved = false;
    for (size_t i = 0; i < es_list_count(&worker->partitions); i++) {
        unsaved |= worker->partitions.items[i]->restored && worker->partitions.items[i]->unsaved;
    }
    return unsaved;
}

bool es_worker_flush_all(es_worker *worker, int64_t deadline_ms, bool *saved, es_error *error) {
    *saved = false;
    while (es_now_ms() < deadline_ms && !atomic_load(&worker->context->failed)) {
        if (!collect(worker, WAIT_STEP_MS)) {
            continue;
        }
        if (!has_unsaved(worker)) {
            *saved = !worker->must_resume;
            break;
        }
        if (!submit(worker, (es_round_plan){true, ES_FLUSH_ALL}, error)) {
            return false;
        }
    }
    return true;
}

bool es_worker_await_idle(es_worker *worker, es_error *error) {
    while (!collect(worker, WAIT_STEP_MS) || !es_writer_await_idle(worker->writer, WAIT_STEP_MS)) {
        if (es_stopping(worker->context)) {
            return es_fail(error, ES_ERROR_UNAVAILABLE, "stopped");
        }
    }
    return es_updater_await(worker->updater, es_updater_ticket(worker->updater), error);
}
