/* A worker's decisions. */
#include "graphs.h"
#include "worker/log_continuity.h"
#include "worker/snapshot_throttle.h"
#include "worker/partition.h"

Test(continuity, each_kind_of_break_is_told_apart_and_nothing_is_read_twice) {
    static const struct {
        es_survey survey;
        es_break kind;
        int64_t resumes_at;
    } cases[] = {
        {{{0, 100}, ES_SIGHTING_SAME, ES_SIGHTING_SAME}, ES_BREAK_NONE, 100},
        {{{100, 900}, ES_SIGHTING_NONE, ES_SIGHTING_NONE}, ES_BREAK_NONE, 100},
        {{{101, 900}, ES_SIGHTING_NONE, ES_SIGHTING_NONE}, ES_BREAK_RETENTION, 101},
        {{{0, 60}, ES_SIGHTING_SAME, ES_SIGHTING_OTHER}, ES_BREAK_TRUNCATED, 60},
        {{{20, 900}, ES_SIGHTING_NONE, ES_SIGHTING_OTHER}, ES_BREAK_TRUNCATED, 100},
        {{{0, 60}, ES_SIGHTING_OTHER, ES_SIGHTING_OTHER}, ES_BREAK_RECREATED, 0},
        {{{0, 900}, ES_SIGHTING_OTHER, ES_SIGHTING_OTHER}, ES_BREAK_RECREATED, 0},
    };
    for (size_t i = 0; i < ES_COUNT_OF(cases); i++) {
        es_position position = {.next_offset = 100, .first.offset = 0, .last.offset = 99};
        const es_break kind = es_find_break(&position, &cases[i].survey);
        cr_assert_eq(kind, cases[i].kind, "case %zu", i);
        es_accept_break(&position, &cases[i].survey, kind);
        cr_assert_eq(position.next_offset, cases[i].resumes_at, "case %zu", i);
        cr_assert_eq(position.generation, kind != ES_BREAK_NONE);
    }
}

Test(partition, the_longest_unsaved_goes_first_and_the_idle_are_only_audited) {
    es_sketch *sketch = empty_sketch((recipe){.size_kib = 16});
    const es_partition idle = {
        .sketch = sketch, .stored = true, .has_read = true, .tended_ms = 1000, .audited_ms = 1000};
    es_partition partitions[] = {idle, idle, idle, {.sketch = sketch}};
    cr_assert_eq(es_next_to_tend(partitions, 4, 20000, 5000), 4);
    cr_assert_eq(es_partition_chore(&partitions[0], 31000, 5000), ES_CHORE_AUDIT);

    partitions[1].position.next_offset = partitions[2].position.next_offset = 1;
    partitions[1].tended_ms = 2000;
    cr_assert_eq(es_next_to_tend(partitions, 4, 5999, 5000), 4);
    cr_assert_eq(es_next_to_tend(partitions, 4, 31000, 5000), 2);

    /* A first snapshot waits for the interval, or until the partition's end has been seen. */
    partitions[3].has_read = true;
    cr_assert_eq(es_next_to_tend(partitions, 4, 1001, 5000), 4);
    cr_assert_eq(es_next_to_tend(partitions, 4, 5000, 5000), 3);
    partitions[3].at_end = true;
    cr_assert_eq(es_next_to_tend(partitions, 4, 1001, 5000), 3);
    es_sketch_free(sketch);
}

Test(pace, snapshots_yield_to_a_busy_worker_and_to_a_cap) {
    es_pace pace = {.last = {.began_ms = 1000, .cpu_us = 30000, .bytes = 2000000}};
    es_pace_observe(&pace, 1000, 10000);
    cr_assert(es_pace_allows(&pace, 1031, 0));
    cr_assert_not(es_pace_allows(&pace, 2999, 1000000));
    cr_assert(es_pace_allows(&pace, 3000, 1000000));
    es_pace_observe(&pace, 1250, 210000);
    cr_assert_not(es_pace_allows(&pace, 1299, 0));
    cr_assert(es_pace_allows(&pace, 1400, 0));
    es_pace_observe(&pace, 1500, 220000);
    cr_assert(es_pace_allows(&pace, 1031, 0));
}
