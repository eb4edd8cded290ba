#include "worker/schedule.h"

enum {
    SAMPLE_MS = 200,
    BUSY_ONE_IN = 4,
    /* A busy worker gives writing a little less than a tenth of its time, since librdkafka's
     * threads have a part that is not measured. */
    WRITING_ONE_IN = 12,
    INTERVALS_PER_AUDIT = 6,
    LEAST_AUDIT_MS = 2000,
};

void es_schedule_observe(es_schedule *schedule, int64_t now_ms, int64_t work_us) {
    const int64_t passed_ms = now_ms - schedule->sampled_ms;
    if (passed_ms >= SAMPLE_MS) {
        schedule->busy = (work_us - schedule->sampled_work_us) * BUSY_ONE_IN > passed_ms * 1000;
        schedule->sampled_ms = now_ms;
        schedule->sampled_work_us = work_us;
    }
}

static bool is_throttled(const es_schedule *schedule, int64_t now_ms) {
    const int64_t passed_ms = now_ms - schedule->last.began_ms;
    return (schedule->busy && passed_ms < schedule->last.cpu_us * WRITING_ONE_IN / 1000) ||
           (schedule->bytes_per_second &&
            passed_ms < schedule->last.bytes * 1000 / schedule->bytes_per_second);
}

bool es_flush_takes(es_flush flush, const es_partition *partition) {
    return partition->unsaved &&
           (flush == ES_FLUSH_ALL ||
            (flush == ES_FLUSH_FIRST && partition->at_end && !partition->flushed));
}

es_round_plan es_schedule_next(const es_schedule *schedule, const es_partitions *partitions,
                               int64_t now_ms) {
    if (is_throttled(schedule, now_ms) || !es_list_count(partitions)) {
        return (es_round_plan){0};
    }
    /* A first segment comes early, for an early report. */
    const es_flush flush =
        now_ms - schedule->flushed_ms >= schedule->interval_ms ? ES_FLUSH_ALL : ES_FLUSH_FIRST;
    es_round_plan plan = {.audit =
                              now_ms - schedule->audited_ms >=
                              es_max(INTERVALS_PER_AUDIT * schedule->interval_ms, LEAST_AUDIT_MS)};
    for (size_t i = 0; !plan.flush && i < es_list_count(partitions); i++) {
        plan.flush = es_flush_takes(flush, partitions->items[i]) ? flush : ES_FLUSH_NONE;
    }
    plan.due = plan.flush || plan.audit || schedule->folds_left;
    return plan;
}

void es_schedule_begin(es_schedule *schedule, es_round_plan plan, int64_t now_ms) {
    schedule->flushed_ms = plan.flush == ES_FLUSH_ALL ? now_ms : schedule->flushed_ms;
    schedule->audited_ms = plan.audit ? now_ms : schedule->audited_ms;
}

bool es_memory_is_used_up(const es_partitions *partitions, int64_t memory_bytes) {
    size_t bytes = 0;
    for (size_t i = 0; i < es_list_count(partitions); i++) {
        bytes += es_pane_store_memory(&partitions->items[i]->panes);
    }
    return (int64_t)bytes >= memory_bytes / 2;
}
