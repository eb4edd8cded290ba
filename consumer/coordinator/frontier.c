#include "coordinator/frontier.h"

enum { DEFAULT_WINDOWS_TO_REVISE = 24 };

/* Where no partition has had two events, the earliest of the few there are has to do. */
static int64_t latest_time(const es_standing *partitions, size_t count) {
    int64_t latest_ms = ES_DAWN_MS;
    int64_t first_ms = ES_DUSK_MS;
    for (size_t i = 0; i < count; i++) {
        const es_event_clock *clock = &partitions[i].clock;
        latest_ms = es_later(latest_ms, clock->now_ms);
        first_ms = clock->leap_count ? es_earlier(first_ms, clock->leaps[0].time_ms) : first_ms;
    }
    return latest_ms == ES_DAWN_MS && first_ms < ES_DUSK_MS ? first_ms : latest_ms;
}

es_frontier es_frontier_of(const es_standing *partitions, size_t count, const es_grid *grid,
                           int64_t revise_for_ms) {
    int64_t slowest_ms = count ? ES_DUSK_MS : ES_DAWN_MS;
    int64_t slowest_active_ms = slowest_ms;
    int64_t all_idle_ms = count ? ES_MAX_TIME_MS : 0;
    for (size_t i = 0; i < count; i++) {
        const int64_t now_ms = partitions[i].clock.now_ms;
        slowest_ms = es_earlier(slowest_ms, now_ms);
        slowest_active_ms =
            partitions[i].idle_ms ? slowest_active_ms : es_earlier(slowest_active_ms, now_ms);
        all_idle_ms = es_earlier(all_idle_ms, partitions[i].idle_ms);
    }
    const int64_t latest_ms = latest_time(partitions, count);
    const int64_t reach_ms = latest_ms == ES_DAWN_MS ? latest_ms : latest_ms + all_idle_ms;
    revise_for_ms = revise_for_ms ? revise_for_ms : DEFAULT_WINDOWS_TO_REVISE * grid->window_ms;
    /* Behind the slowest partition, one window more is kept for a partition that is yet to be made.
     * An idle one is waited for only so long, and only event time counts towards that. */
    const int64_t settled_ms = es_later(slowest_ms - grid->window_ms,
                                        es_earlier(slowest_active_ms, latest_ms) - revise_for_ms);
    return (es_frontier){latest_ms, reach_ms,
                         es_closed_before(grid, all_idle_ms ? reach_ms : slowest_active_ms),
                         es_first_window(grid, es_closed_before(grid, settled_ms))};
}
