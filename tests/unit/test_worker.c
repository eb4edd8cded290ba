/* A worker's decisions. */
#include "graphs.h"
#include "worker/log_continuity.h"
#include "worker/schedule.h"

Test(continuity, each_kind_of_break_is_told_apart_and_nothing_is_read_twice) {
    static const struct {
        es_log_check check;
        es_input_loss kind;
        int64_t resumes_at;
    } cases[] = {
        {{{0, 100}, ES_CHECKSUM_SAME, ES_CHECKSUM_SAME}, ES_LOST_NOTHING, 100},
        {{{100, 900}, ES_CHECKSUM_UNKNOWN, ES_CHECKSUM_UNKNOWN}, ES_LOST_NOTHING, 100},
        {{{101, 900}, ES_CHECKSUM_UNKNOWN, ES_CHECKSUM_UNKNOWN}, ES_LOST_TO_RETENTION, 101},
        {{{0, 60}, ES_CHECKSUM_SAME, ES_CHECKSUM_DIFFERS}, ES_LOST_TO_TRUNCATION, 60},
        {{{20, 900}, ES_CHECKSUM_UNKNOWN, ES_CHECKSUM_DIFFERS}, ES_LOST_TO_TRUNCATION, 100},
        {{{0, 60}, ES_CHECKSUM_DIFFERS, ES_CHECKSUM_DIFFERS}, ES_LOST_WITH_TOPIC, 0},
        {{{0, 900}, ES_CHECKSUM_DIFFERS, ES_CHECKSUM_DIFFERS}, ES_LOST_WITH_TOPIC, 0},
    };
    for (size_t i = 0; i < ES_COUNT_OF(cases); i++) {
        es_position position = {.next_offset = 100, .first.offset = 0, .last.offset = 99};
        const es_input_loss kind = es_find_input_loss(&position, &cases[i].check);
        cr_assert_eq(kind, cases[i].kind, "case %zu", i);
        es_accept_input_loss(&position, &cases[i].check, kind);
        cr_assert_eq(position.next_offset, cases[i].resumes_at, "case %zu", i);
        cr_assert_eq(position.generation, kind != ES_LOST_NOTHING);
    }
}

static es_partitions one_partition(void) {
    es_partitions partitions = {0};
    es_partition *partition = es_partition_new("edges", 0, NULL, &(es_window_grid){0}, NULL, NULL);
    es_put_bytes(&partitions.buffer, (const void *)&partition, sizeof(es_partition *));
    return partitions;
}

static void release_partitions(es_partitions *partitions) {
    es_partition_free(partitions->items[0]);
    es_list_release(partitions);
}

Test(schedule, the_unsaved_are_flushed_at_the_interval_and_the_idle_are_only_audited) {
    es_partitions partitions = one_partition();
    es_schedule schedule = {.interval_ms = 5000, .flushed_ms = 1000, .audited_ms = 1000};
    cr_assert_not(es_schedule_next(&schedule, &partitions, 30999).due);
    es_round_plan plan = es_schedule_next(&schedule, &partitions, 31000);
    cr_assert(plan.due && plan.audit && plan.flush == ES_FLUSH_NONE);

    partitions.items[0]->unsaved = true;
    cr_assert_not(es_schedule_next(&schedule, &partitions, 5999).due);
    plan = es_schedule_next(&schedule, &partitions, 6000);
    cr_assert(plan.due && !plan.audit && plan.flush == ES_FLUSH_ALL);
    es_schedule_begin(&schedule, plan, 6000);
    cr_assert_not(es_schedule_next(&schedule, &partitions, 10999).due);

    schedule.folds_left = true;
    plan = es_schedule_next(&schedule, &partitions, 6001);
    cr_assert(plan.due && plan.flush == ES_FLUSH_NONE);
    cr_assert_not(es_schedule_next(&schedule, &(es_partitions){0}, 99999).due);
    release_partitions(&partitions);
}

Test(schedule, only_a_first_segment_comes_early_once_the_end_has_been_seen) {
    es_partitions partitions = one_partition();
    es_partition *partition = partitions.items[0];
    es_schedule schedule = {.interval_ms = 5000};
    es_partition_reach_end(partition, 0);
    const es_round_plan plan = es_schedule_next(&schedule, &partitions, 1);
    cr_assert(plan.due && plan.flush == ES_FLUSH_FIRST);
    es_schedule_begin(&schedule, plan, 1);
    es_write_task task;
    cr_assert(es_partition_make_task(partition, true, &task, NULL) && task.segment);
    es_write_task_release(&task);

    es_partition_reach_end(partition, 7);
    cr_assert_not(es_schedule_next(&schedule, &partitions, 4999).due);
    cr_assert_eq(es_schedule_next(&schedule, &partitions, 5000).flush, ES_FLUSH_ALL);
    release_partitions(&partitions);
}

Test(schedule, rounds_yield_to_a_busy_worker_and_to_a_cap) {
    es_partitions partitions = one_partition();
    es_schedule schedule = {.last = {.began_ms = 1000, .cpu_us = 30000, .bytes = 2000000},
                            .folds_left = true};
    es_schedule_observe(&schedule, 1000, 10000);
    cr_assert(es_schedule_next(&schedule, &partitions, 1031).due);
    schedule.bytes_per_second = 1000000;
    cr_assert_not(es_schedule_next(&schedule, &partitions, 2999).due);
    cr_assert(es_schedule_next(&schedule, &partitions, 3000).due);
    schedule.bytes_per_second = 0;
    es_schedule_observe(&schedule, 1250, 210000);
    cr_assert_not(es_schedule_next(&schedule, &partitions, 1299).due);
    cr_assert(es_schedule_next(&schedule, &partitions, 1400).due);
    es_schedule_observe(&schedule, 1500, 220000);
    cr_assert(es_schedule_next(&schedule, &partitions, 1031).due);
    release_partitions(&partitions);
}

Test(schedule, memory_is_used_up_by_events_and_freed_by_a_flush) {
    enum { MEMORY_BYTES = 64 << 10 };
    es_partitions partitions = one_partition();
    es_partition *partition = partitions.items[0];
    int64_t events = 0;
    for (; events < MEMORY_BYTES && !es_memory_is_used_up(&partitions, MEMORY_BYTES); events++) {
        const es_event event = {es_id_integer(events), es_id_integer(-1), 1};
        cr_assert(es_pane_store_add_event(&partition->panes, ES_NO_GROUP, &event, NULL));
    }
    cr_assert(events > 100 && events * 3 * (int64_t)sizeof(int64_t) <= MEMORY_BYTES / 2);
    es_write_task task;
    partition->unsaved = true;
    cr_assert(es_partition_make_task(partition, true, &task, NULL));
    cr_assert_not(es_memory_is_used_up(&partitions, MEMORY_BYTES));
    es_write_task_release(&task);
    release_partitions(&partitions);
}
