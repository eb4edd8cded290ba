#include "aggregate/watermark.h"

enum { WINDOWS_TO_HORIZON = 4, JUMPS_TO_START = 2 };

int64_t es_watermark_horizon(const es_watermark *watermark, const es_window_grid *grid) {
    return watermark->time_ms + (WINDOWS_TO_HORIZON * grid->window_ms) + grid->grace_ms;
}

static size_t earliest_jump(const es_watermark *watermark) {
    size_t earliest = 0;
    for (size_t i = 1; i < watermark->jump_count; i++) {
        earliest = watermark->jumps[i].time_ms < watermark->jumps[earliest].time_ms ? i : earliest;
    }
    return earliest;
}

/* Takes the earliest timestamp jump, and then those that have ceased to be timestamp jumps. */
static void accept_jumps(es_watermark *watermark, const es_window_grid *grid) {
    size_t next = earliest_jump(watermark);
    do {
        watermark->time_ms = es_later(watermark->time_ms, watermark->jumps[next].time_ms);
        watermark->jumps[next] = watermark->jumps[--watermark->jump_count];
        next = earliest_jump(watermark);
    } while (watermark->jump_count && !watermark->jumps[next].ahead_of_record &&
             watermark->jumps[next].time_ms <= es_watermark_horizon(watermark, grid));
}

void es_watermark_observe(es_watermark *watermark, const es_window_grid *grid, int64_t time_ms,
                          int64_t written_ms) {
    const bool ahead_of_record = es_is_ahead_of_record(grid, time_ms, written_ms);
    if (!ahead_of_record && time_ms <= es_watermark_horizon(watermark, grid)) {
        watermark->time_ms = es_later(watermark->time_ms, time_ms);
        /* A late event is no sign that the watermark is still right. */
        watermark->jump_count =
            time_ms < es_closed_before(grid, watermark->time_ms) ? watermark->jump_count : 0;
        return;
    }
    watermark->jumps[watermark->jump_count++] = (es_timestamp_jump){time_ms, ahead_of_record};
    if (watermark->jump_count >=
        (watermark->time_ms == ES_TIME_MIN ? JUMPS_TO_START : ES_JUMPS_TO_ACCEPT)) {
        accept_jumps(watermark, grid);
    }
}
