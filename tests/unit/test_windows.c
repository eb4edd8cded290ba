/* The grid of windows, and the watermarks of a partition and of a job. */
#include "coordinator/job_watermark.h"
#include "graphs.h"

static const es_window_grid grid = {100, 50, 50, 10};

static int64_t watermark_after(const int64_t *times, size_t count, int64_t written_ms) {
    es_watermark watermark = {ES_TIME_MIN};
    for (size_t i = 0; i < count; i++) {
        es_watermark_admit(&watermark, &grid, times[i], written_ms, ES_MAX_TIME_MS);
    }
    return watermark.time_ms;
}

#define WATERMARK_AFTER(written_ms, ...)                                                           \
    watermark_after((int64_t[]){__VA_ARGS__}, ES_COUNT_OF(((int64_t[]){__VA_ARGS__})), written_ms)

Test(windows, the_watermark_follows_events_but_not_a_stray_one) {
    cr_assert_eq(WATERMARK_AFTER(-1, 5, 20, 120, 30), 120);
    cr_assert_eq(WATERMARK_AFTER(-1, 5, 20, 400, 30), 30, "a step is taken back");
    cr_assert_eq(WATERMARK_AFTER(-1, 5, 20, 400, 401, 402, 403, 30), 403, "until it is borne out");
    cr_assert_eq(WATERMARK_AFTER(-1, 500, 520, 9000, 9001, 9002, 3, 9003), 9003, "a straggler");
    cr_assert_eq(WATERMARK_AFTER(-1, 5, 20, 90000, 30), 30);
    cr_assert_eq(WATERMARK_AFTER(-1, 90000, 5, 20), 20, "a stray first event");
    cr_assert_eq(WATERMARK_AFTER(-1, 5, 20, 90000, 90000, 90000, 30, 90000), 30);
    cr_assert_eq(WATERMARK_AFTER(-1, 5, 20, 90000, 90002, 7000000, 90001), 90002, "a real gap");
    cr_assert_eq(WATERMARK_AFTER(40, 5, 20, 400, 30), 30, "ahead of its record");
}

Test(windows, a_steadily_fast_clock_makes_no_event_late_however_much_it_sends) {
    for (int64_t lead_ms = 20; lead_ms < 100000; lead_ms *= 3) {
        es_watermark watermark = {ES_TIME_MIN};
        for (int64_t now_ms = 0; now_ms < 20000; now_ms++) {
            const int64_t time_ms = now_ms % 50 ? now_ms + lead_ms : now_ms;
            cr_assert_eq(es_watermark_admit(&watermark, &grid, time_ms, time_ms, now_ms),
                         ES_ON_TIME, "%ld ms ahead, at %ld", lead_ms, now_ms);
            cr_assert_leq(watermark.time_ms, now_ms);
        }
        cr_assert_geq(watermark.time_ms, 19900);
    }
}

Test(windows, panes_and_windows_line_up_before_1970_too) {
    const es_window_grid uneven =
        es_window_grid_of(&(es_window_settings){.window_ms = 100, .hop_ms = 40, .grace_ms = -1});
    cr_assert(uneven.pane_ms == 20 && uneven.grace_ms == ES_DEFAULT_GRACE_MS);
    for (int64_t time_ms = -300; time_ms < 300; time_ms++) {
        const int64_t start_ms = es_first_window(&uneven, time_ms);
        cr_assert(start_ms % 40 == 0 && start_ms + 100 > time_ms && start_ms + 60 <= time_ms);
    }
}

enum { EVENTS = 9000 };

/* Every `every` events it stores the watermark, and goes on from the bytes. */
static es_buffer admit_events(int64_t every, es_timing timings[EVENTS]) {
    es_watermark watermark = {ES_TIME_MIN};
    es_buffer bytes = {0};
    uint64_t state = 1;
    for (int64_t i = 1; i <= EVENTS; i++) {
        const int64_t stray = random_below(&state, 40) ? 0 : 100000 * random_below(&state, 1000);
        timings[i - 1] = es_watermark_admit(&watermark, &grid, i - random_below(&state, 30) + stray,
                                            i, ES_MAX_TIME_MS);
        if (i % every == 0) {
            bytes.size = 0;
            es_watermark_encode(&watermark, &bytes);
            cr_assert(es_watermark_decode(&watermark, (es_bytes){bytes.data, bytes.size}));
        }
    }
    cr_assert_eq(watermark.ahead_count, 64, "stray panes are bounded");
    return bytes;
}

Test(windows, a_watermark_is_the_same_wherever_it_was_stored_and_restored) {
    static es_timing timings[2][EVENTS];
    es_buffer once = admit_events(EVENTS, timings[0]);
    es_buffer often = admit_events(1, timings[1]);
    cr_assert_arr_eq(timings[0], timings[1], sizeof timings[0]);
    cr_assert(once.size == often.size && memcmp(once.data, often.data, once.size) == 0);
    int64_t counts[3] = {0};
    for (size_t i = 0; i < EVENTS; i++) {
        counts[timings[0][i]]++;
    }
    cr_assert(counts[ES_ON_TIME] > 6000 && counts[ES_LATE] > 150 && counts[ES_TOO_EARLY] > 50);
    cr_assert_not(es_watermark_decode(&(es_watermark){0}, (es_bytes){once.data, once.size - 1}));
    es_buffer_release(&once);
    es_buffer_release(&often);
}

Test(windows, the_slowest_partition_holds_windows_open_unless_it_is_idle) {
    es_partition_watermark partitions[] = {{{9020}}, {{505}}};
    es_job_watermark watermark = es_job_watermark_of(partitions, 2, &grid, 0, 99999);
    cr_assert(watermark.final_before == 450 && watermark.needed_from == 300);

    partitions[1].idle_ms = 700;
    watermark = es_job_watermark_of(partitions, 2, &grid, 1000, 99999);
    cr_assert(watermark.final_before == 9000 && watermark.needed_from == 7950);

    partitions[0].idle_ms = 300;
    watermark = es_job_watermark_of(partitions, 2, &grid, 1000, 99999);
    cr_assert(watermark.final_before == 9300 && watermark.needed_from == 7950);

    partitions[1] = (es_partition_watermark){{ES_TIME_MIN}};
    watermark = es_job_watermark_of(partitions, 2, &grid, 1000, 99999);
    cr_assert(watermark.final_before < -ES_MAX_TIME_MS && watermark.needed_from < -ES_MAX_TIME_MS);
}

Test(windows, a_step_that_may_be_taken_back_makes_no_window_final) {
    es_partition_watermark partition = {{505, .unconfirmed = 3, .before_step_ms = 220}};
    cr_assert_eq(es_job_watermark_of(&partition, 1, &grid, 0, 99999).final_before, 200);
    partition.watermark.unconfirmed = 0;
    cr_assert_eq(es_job_watermark_of(&partition, 1, &grid, 0, 99999).final_before, 450);
}

Test(windows, idle_partitions_are_not_closed_by_the_future_and_follow_a_last_jump) {
    es_partition_watermark partitions[] = {{{ES_TIME_MIN, {{900000}}, 1}, 5}, {{ES_TIME_MIN}, 5}};
    cr_assert_lt(es_job_watermark_of(partitions, 2, &grid, 1000, 5020).final_before,
                 -ES_MAX_TIME_MS);

    partitions[0].watermark = (es_watermark){900000};
    es_job_watermark watermark = es_job_watermark_of(partitions, 2, &grid, 1000, 5020);
    cr_assert(watermark.final_before == 5000 && watermark.needed_from == 3950);

    partitions[0].watermark = (es_watermark){2020, {{4020}}, 1};
    watermark = es_job_watermark_of(partitions, 2, &grid, 1000, 5020);
    cr_assert(watermark.final_before == 4000 && watermark.needed_from == 950);
}
