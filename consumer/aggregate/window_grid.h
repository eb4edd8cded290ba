/* Where windows and panes lie. All times are epoch milliseconds, and a range leaves out its end.
 * Windows start at multiples of the hop, and each is a whole number of panes. */
#pragma once

#include "config/settings.h"
#include "input/event.h"
#include "input/mapping/iso_time.h"

/* Before and after every event's time, with room to add and subtract. */
#define ES_TIME_MIN (-2 * ES_MAX_TIME_MS)
#define ES_TIME_MAX (2 * ES_MAX_TIME_MS)

enum { ES_MAX_PANES_PER_WINDOW = 1440, ES_DEFAULT_GRACE_MS = 60000 };

typedef struct es_window_grid {
    int64_t window_ms; /* 0 without windows */
    int64_t hop_ms;
    int64_t pane_ms;
    int64_t grace_ms;
} es_window_grid;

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

static inline int64_t es_earlier(int64_t one, int64_t other) {
    return one < other ? one : other;
}

static inline int64_t es_later(int64_t one, int64_t other) {
    return one > other ? one : other;
}

/* The start of the earliest window that holds this time. */
static inline int64_t es_first_window(const es_window_grid *grid, int64_t time_ms) {
    return es_round_down(time_ms - grid->window_ms, grid->hop_ms) + grid->hop_ms;
}

/* At this event time, the panes before the result are closed. */
static inline int64_t es_closed_before(const es_window_grid *grid, int64_t time_ms) {
    return es_round_down(time_ms - grid->grace_ms, grid->pane_ms);
}
