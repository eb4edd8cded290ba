#include "coordinator/job_watermark.h"

enum { DEFAULT_WINDOWS_TO_REVISE = 24 };

/* A timestamp jump that nothing has contradicted, and that is not in the future. */
static int64_t latest_jump(const es_watermark *watermark, int64_t wall_ms) {
    int64_t latest_ms = ES_TIME_MIN;
    for (size_t i = 0; i < watermark->jump_count; i++) {
        const int64_t time_ms = watermark->jumps[i].time_ms;
        latest_ms = time_ms <= wall_ms ? es_max(latest_ms, time_ms) : latest_ms;
    }
    return latest_ms;
}

es_job_watermark es_job_watermark_of(const es_partition_watermark *partitions, size_t count,
                                     const es_window_grid *grid, int64_t revise_for_ms,
                                     int64_t wall_ms) {
    int64_t slowest_ms = count ? ES_TIME_MAX : ES_TIME_MIN;
    int64_t slowest_active_ms = slowest_ms;
    int64_t fastest_ms = ES_TIME_MIN;
    int64_t jump_ms = ES_TIME_MIN;
    int64_t all_idle_ms = count ? ES_MAX_TIME_MS : 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t now_ms = es_min(es_confirmed_time(&partitions[i].watermark, grid), wall_ms);
        slowest_ms = es_min(slowest_ms, now_ms);
        slowest_active_ms =
            partitions[i].idle_ms ? slowest_active_ms : es_min(slowest_active_ms, now_ms);
        fastest_ms = es_max(fastest_ms, es_min(partitions[i].watermark.time_ms, wall_ms));
        jump_ms = es_max(jump_ms, latest_jump(&partitions[i].watermark, wall_ms));
        all_idle_ms = es_min(all_idle_ms, partitions[i].idle_ms);
    }
    const int64_t latest_ms =
        all_idle_ms || fastest_ms == ES_TIME_MIN ? es_max(fastest_ms, jump_ms) : fastest_ms;
    const int64_t reach_ms = latest_ms == ES_TIME_MIN ? latest_ms : latest_ms + all_idle_ms;
    /* An idle partition is passed over only up to the present, so that a wrong clock elsewhere
     * cannot close its future. */
    const int64_t passed_ms = es_min(wall_ms, all_idle_ms ? reach_ms : slowest_active_ms);
    /* Behind the slowest partition, one window more is kept for a partition that is yet to be made.
     * An idle one is waited for only so long, and only accepted event time counts towards that. */
    revise_for_ms = revise_for_ms ? revise_for_ms : DEFAULT_WINDOWS_TO_REVISE * grid->window_ms;
    const int64_t settled_ms =
        es_max(slowest_ms - grid->window_ms, es_min(passed_ms, fastest_ms) - revise_for_ms);
    return (es_job_watermark){latest_ms, reach_ms,
                              es_closed_before(grid, es_max(slowest_ms, passed_ms)),
                              es_first_window(grid, es_closed_before(grid, settled_ms))};
}
