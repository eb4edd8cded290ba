#include "aggregate/pane_store.h"

#include <stdlib.h>

/* Past the horizon. Dates that are plainly wrong must leave room for the first after a real gap. */
enum { MOST_PANES_AHEAD = 256, MOST_PANES_AHEAD_OF_RECORDS = 64 };

es_pane_store *es_pane_store_new(const es_window_settings *windows,
                                 const es_sketching_settings *sketching, es_error *error) {
    es_pane_store *panes = es_allocate(1, sizeof *panes, error);
    if (panes) {
        *panes = (es_pane_store){
            sketching, es_window_grid_of(windows), {ES_TIME_MIN}, .archived_before = ES_TIME_MIN};
    }
    return panes;
}

void es_pane_store_free(es_pane_store *panes) {
    if (panes) {
        for (size_t i = 0; i < es_list_count(&panes->list); i++) {
            es_pane_release(&panes->list.items[i]);
        }
        es_list_release(&panes->list);
        free(panes);
    }
}

bool es_events_set_time(es_events *events, const es_input_settings *input, int64_t written_ms,
                        es_error *error) {
    for (size_t i = 0; !input->time_field && i < es_list_count(events); i++) {
        if (written_ms < 0 || written_ms > ES_MAX_TIME_MS) {
            return es_fail(error, ES_ERROR_INPUT,
                           "the record has no usable timestamp; name a time with --time-field");
        }
        events->items[i].time_ms = written_ms;
    }
    return true;
}

static size_t count_before(const es_pane_store *panes, int64_t time_ms) {
    size_t before = 0;
    for (size_t beyond = es_list_count(&panes->list); before < beyond;) {
        const size_t middle = before + ((beyond - before) / 2);
        if (panes->list.items[middle].start_ms < time_ms) {
            before = middle + 1;
        } else {
            beyond = middle;
        }
    }
    return before;
}

static bool holds(const es_pane_store *panes, size_t index, int64_t time_ms) {
    return index < es_list_count(&panes->list) && time_ms >= panes->list.items[index].start_ms &&
           time_ms - panes->list.items[index].start_ms < panes->grid.pane_ms;
}

es_timing es_pane_store_admit(es_pane_store *panes, int64_t time_ms, int64_t written_ms) {
    const es_window_grid *grid = &panes->grid;
    es_watermark_observe(&panes->watermark, grid, time_ms, written_ms);
    if (time_ms < panes->watermark.time_ms) {
        return time_ms < es_closed_before(grid, panes->watermark.time_ms) ? ES_LATE : ES_ON_TIME;
    }
    const int64_t horizon_ms = es_watermark_horizon(&panes->watermark, grid);
    const size_t most = es_is_ahead_of_record(grid, time_ms, written_ms)
                            ? MOST_PANES_AHEAD_OF_RECORDS
                            : MOST_PANES_AHEAD;
    const bool crowded =
        time_ms > horizon_ms &&
        es_list_count(&panes->list) - count_before(panes, horizon_ms) >= most &&
        !holds(panes, count_before(panes, es_round_down(time_ms, grid->pane_ms)), time_ms);
    return crowded ? ES_TOO_EARLY : ES_ON_TIME;
}

static bool find_pane(es_pane_store *panes, int64_t time_ms, es_error *error) {
    const int64_t start_ms = es_round_down(time_ms, panes->grid.pane_ms);
    const size_t index = panes->recent = count_before(panes, start_ms);
    if (holds(panes, index, time_ms)) {
        return true;
    }
    if (!es_list_add(&panes->list, error)) {
        return false;
    }
    es_pane *pane = &panes->list.items[index];
    memmove(pane + 1, pane, (es_list_count(&panes->list) - index - 1) * sizeof *pane);
    *pane = (es_pane){.start_ms = start_ms};
    return true;
}

bool es_pane_store_add(es_pane_store *panes, const es_event *event, es_error *error) {
    return (holds(panes, panes->recent, event->time_ms) ||
            find_pane(panes, event->time_ms, error)) &&
           es_pane_add(&panes->list.items[panes->recent], event, panes->sketching, error);
}

size_t es_pane_store_closed(const es_pane_store *panes) {
    return count_before(panes, es_closed_before(&panes->grid, panes->watermark.time_ms));
}

size_t es_pane_store_memory(const es_pane_store *panes, size_t count) {
    size_t bytes = 0;
    for (size_t i = 0; i < count; i++) {
        bytes += es_pane_memory(&panes->list.items[i]);
    }
    return bytes;
}
