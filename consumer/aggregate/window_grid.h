/* Where windows and panes lie. All times are epoch milliseconds, and a range leaves out its end.
 * Windows start at multiples of the hop, and each is a whole number of panes.
 *
 * Without --window there is one endless pane. It has the start 0, and takes every event. */
#pragma once

#include "config/settings.h"
#include "input/event.h"
#include "input/mapping/iso_time.h"

/* Before and after every event's time, with room to add and subtract. */
#define ES_TIME_MIN (-2 * ES_MAX_TIME_MS)
#define ES_TIME_MAX (2 * ES_MAX_TIME_MS)

enum { ES_MAX_PANES_PER_WINDOW = 1440, ES_DEFAULT_GRACE_MS = 60000 };

/* All are 0 without windows. */
typedef struct es_window_grid {
    int64_t window_ms;
    int64_t hop_ms;
    int64_t pane_ms;
    int64_t grace_ms;
} es_window_grid;

typedef struct es_time_range {
    int64_t from_ms;
    int64_t to_ms;
} es_time_range;

#define ES_ALL_TIME ((es_time_range){ES_TIME_MIN, ES_TIME_MAX})

static inline es_window_grid es_window_grid_of(const es_window_settings *windows) {
    if (!windows->window_ms) {
        return (es_window_grid){0};
    }
    es_window_grid grid = {
        windows->window_ms, windows->hop_ms ? windows->hop_ms : windows->window_ms,
        windows->window_ms, windows->grace_ms < 0 ? ES_DEFAULT_GRACE_MS : windows->grace_ms};
    for (int64_t rest = grid.hop_ms; rest;) {
        const int64_t next = grid.pane_ms % rest;
        grid.pane_ms = rest;
        rest = next;
    }
    return grid;
}

static inline int64_t es_round_down(int64_t time_ms, int64_t step_ms) {
    return es_floor_divide(time_ms, step_ms) * step_ms;
}

static inline int64_t es_min(int64_t one, int64_t other) {
    return one < other ? one : other;
}

static inline int64_t es_max(int64_t one, int64_t other) {
    return one > other ? one : other;
}

static inline bool es_time_range_holds(es_time_range range, int64_t time_ms) {
    return time_ms >= range.from_ms && time_ms < range.to_ms;
}

static inline bool es_time_ranges_overlap(es_time_range one, es_time_range other) {
    return es_max(one.from_ms, other.from_ms) < es_min(one.to_ms, other.to_ms);
}

/* The least range that holds both. An empty one adds nothing. */
static inline es_time_range es_time_range_join(es_time_range one, es_time_range other) {
    if (one.from_ms >= one.to_ms || other.from_ms >= other.to_ms) {
        return one.from_ms < one.to_ms ? one : other;
    }
    return (es_time_range){es_min(one.from_ms, other.from_ms), es_max(one.to_ms, other.to_ms)};
}

static inline int64_t es_pane_start(const es_window_grid *grid, int64_t time_ms) {
    return grid->pane_ms ? es_round_down(time_ms, grid->pane_ms) : 0;
}

/* The starts of the panes that make up a window. */
static inline es_time_range es_window_range(const es_window_grid *grid, int64_t start_ms) {
    return (es_time_range){start_ms, start_ms + es_max(1, grid->window_ms)};
}

/* The start of the earliest window that holds this time. */
static inline int64_t es_first_window(const es_window_grid *grid, int64_t time_ms) {
    return es_round_down(time_ms - grid->window_ms, grid->hop_ms) + grid->hop_ms;
}

/* At this watermark, the panes before the result are closed. */
static inline int64_t es_closed_before(const es_window_grid *grid, int64_t time_ms) {
    return es_round_down(time_ms - grid->grace_ms, grid->pane_ms);
}
