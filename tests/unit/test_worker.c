/* A worker's decisions. */
#include "graphs.h"
#include "worker/log_continuity.h"
#include "worker/partition.h"
#include "worker/snapshot_throttle.h"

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

Test(partition, the_longest_unsaved_goes_first_and_the_idle_are_only_audited) {
    es_sketch *sketch = empty_sketch((recipe){.size_kib = 16});
    const es_partition idle = {.sketch = sketch,
                               .stored = true,
                               .has_read = true,
                               .scheduled_ms = 1000,
                               .audited_ms = 1000};
    es_partition partitions[] = {idle, idle, idle, {.sketch = sketch}};
    cr_assert_eq(es_next_to_schedule(partitions, 4, 20000, 5000), 4);
    cr_assert_eq(es_partition_due_task(&partitions[0], 31000, 5000), ES_TASK_AUDIT);

    partitions[1].position.next_offset = partitions[2].position.next_offset = 1;
    partitions[1].scheduled_ms = 2000;
    cr_assert_eq(es_next_to_schedule(partitions, 4, 5999, 5000), 4);
    cr_assert_eq(es_next_to_schedule(partitions, 4, 31000, 5000), 2);

    /* A first snapshot waits for the interval, or until the partition's end has been seen. */
    partitions[3].has_read = true;
    cr_assert_eq(es_next_to_schedule(partitions, 4, 1001, 5000), 4);
    cr_assert_eq(es_next_to_schedule(partitions, 4, 5000, 5000), 3);
    partitions[3].at_end = true;
    cr_assert_eq(es_next_to_schedule(partitions, 4, 1001, 5000), 3);
    es_sketch_free(sketch);
}

Test(throttle, snapshots_yield_to_a_busy_worker_and_to_a_cap) {
    es_throttle throttle = {.last = {.began_ms = 1000, .cpu_us = 30000, .bytes = 2000000}};
    es_throttle_observe(&throttle, 1000, 10000);
    cr_assert(es_throttle_allows(&throttle, 1031, 0));
    cr_assert_not(es_throttle_allows(&throttle, 2999, 1000000));
    cr_assert(es_throttle_allows(&throttle, 3000, 1000000));
    es_throttle_observe(&throttle, 1250, 210000);
    cr_assert_not(es_throttle_allows(&throttle, 1299, 0));
    cr_assert(es_throttle_allows(&throttle, 1400, 0));
    es_throttle_observe(&throttle, 1500, 220000);
    cr_assert(es_throttle_allows(&throttle, 1031, 0));
}
