#include "aggregate/pane_encoding.h"
#include "config/config.h"
#include "coordinator/job_watermark.h"
#include "graphs.h"

static const es_window_grid grid = {100, 50, 50, 10};

static int64_t clock_after(const int64_t *times, size_t count, int64_t written_ms) {
    es_watermark watermark = {ES_TIME_MIN};
    for (size_t i = 0; i < count; i++) {
        es_watermark_observe(&watermark, &grid, times[i], written_ms);
    }
    return watermark.time_ms;
}

#define CLOCK_AFTER(written_ms, ...)                                                               \
    clock_after((int64_t[]){__VA_ARGS__}, ES_COUNT_OF(((int64_t[]){__VA_ARGS__})), written_ms)

Test(windows, the_clock_follows_events_but_not_a_stray_one) {
    cr_assert_eq(CLOCK_AFTER(-1, 5, 20, 400, 30), 400);
    cr_assert_eq(CLOCK_AFTER(-1, 500, 520, 9000, 9001, 9002, 3, 9003), 9003, "a straggler");
    cr_assert_eq(CLOCK_AFTER(-1, 5, 20, 90000, 30), 30);
    cr_assert_eq(CLOCK_AFTER(-1, 90000, 5, 20), 20, "a stray first event");
    cr_assert_eq(CLOCK_AFTER(-1, 5, 20, 90000, 90000, 90000, 30, 90000), 30);
    cr_assert_eq(CLOCK_AFTER(-1, 5, 20, 90000, 90002, 7000000, 90001), 90002, "a real gap");
    cr_assert_eq(CLOCK_AFTER(40, 5, 20, 400, 30), 30, "ahead of its record");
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

/* Returns the late events. Every `every` events it stores the panes and goes on from the bytes. */
static int64_t run_partition(const es_config *config, int64_t every, es_buffer *snapshot,
                             int64_t *archived) {
    es_pane_store *panes = es_pane_store_new(&config->windows, &config->sketch, NULL);
    uint64_t state = 1;
    int64_t late = 0;
    for (int64_t i = 1; i <= 3000; i++) {
        const int64_t stray = random_below(&state, 40) ? 0 : 100000 * random_below(&state, 1000);
        const es_event event = {es_id_integer(random_below(&state, 99)), es_id_integer(100), 1,
                                i - random_below(&state, 30) + stray};
        const es_timing timing = es_pane_store_admit(panes, event.time_ms, i);
        late += timing == ES_LATE;
        cr_assert(timing != ES_ON_TIME || es_pane_store_add(panes, &event, NULL));
        if (i % every == 0 || i == 3000) {
            es_buffer archive = {0};
            es_buffer_release(snapshot);
            cr_assert(es_pane_store_encode(panes, &archive, snapshot, NULL));
            es_buffer_release(&archive);
            es_pane_store_free(panes);
            panes = es_pane_store_decode((es_bytes){snapshot->data, snapshot->size},
                                         &config->windows, &config->sketch, NULL);
        }
    }
    cr_assert_leq(es_list_count(&panes->list), 64 + 3, "stray panes are bounded");
    *archived = panes->archived_events;
    es_pane_store_free(panes);
    return late;
}

Test(windows, a_partition_is_the_same_wherever_it_was_stored_and_restored) {
    es_config config = {.windows = {.window_ms = 100, .hop_ms = 50, .grace_ms = 10},
                        .sketch.bytes = 1024};
    config.sketch.settings = es_settings_new(NULL);
    es_settings_set_sketch_size(config.sketch.settings, ES_MIN_SKETCH_BYTES, NULL);
    es_buffer once = {0};
    es_buffer often = {0};
    int64_t archived[2];
    const int64_t late = run_partition(&config, 3000, &once, &archived[0]);
    cr_assert(late > 50 && run_partition(&config, 7, &often, &archived[1]) == late);
    cr_assert(archived[0] > 2000 && archived[0] == archived[1]);
    cr_assert(once.size == often.size && memcmp(once.data, often.data, once.size) == 0);
    for (size_t size = 0; size < once.size; size += 37) {
        cr_assert_null(es_pane_store_decode((es_bytes){once.data, size}, &config.windows,
                                            &config.sketch, NULL));
    }
    es_buffer_release(&once);
    es_buffer_release(&often);
    es_settings_free(config.sketch.settings);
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
