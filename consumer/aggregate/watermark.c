#include "aggregate/watermark.h"

enum { WINDOWS_TO_HORIZON = 4, LEAPS_TO_START = 2 };

int64_t es_clock_horizon(const es_event_clock *clock, const es_grid *grid) {
    return clock->now_ms + (WINDOWS_TO_HORIZON * grid->window_ms) + grid->grace_ms;
}

static size_t earliest_leap(const es_event_clock *clock) {
    size_t earliest = 0;
    for (size_t i = 1; i < clock->leap_count; i++) {
        earliest = clock->leaps[i].time_ms < clock->leaps[earliest].time_ms ? i : earliest;
    }
    return earliest;
}

/* Takes the earliest leap, and then those that have ceased to be leaps. */
static void believe(es_event_clock *clock, const es_grid *grid) {
    size_t next = earliest_leap(clock);
    do {
        clock->now_ms = es_later(clock->now_ms, clock->leaps[next].time_ms);
        clock->leaps[next] = clock->leaps[--clock->leap_count];
        next = earliest_leap(clock);
    } while (clock->leap_count && !clock->leaps[next].ahead_of_record &&
             clock->leaps[next].time_ms <= es_clock_horizon(clock, grid));
}

void es_clock_observe(es_event_clock *clock, const es_grid *grid, int64_t time_ms,
                      int64_t written_ms) {
    const bool ahead_of_record = es_is_ahead_of_record(grid, time_ms, written_ms);
    if (!ahead_of_record && time_ms <= es_clock_horizon(clock, grid)) {
        clock->now_ms = es_later(clock->now_ms, time_ms);
        /* A late event is no sign that the clock is still right. */
        clock->leap_count = time_ms < es_closed_before(grid, clock->now_ms) ? clock->leap_count : 0;
        return;
    }
    clock->leaps[clock->leap_count++] = (es_leap){time_ms, ahead_of_record};
    if (clock->leap_count >= (clock->now_ms == ES_DAWN_MS ? LEAPS_TO_START : ES_LEAPS_TO_BELIEVE)) {
        believe(clock, grid);
    }
}
