/* The panes of one ordered stream of events, and its watermark. */
#pragma once

#include "aggregate/pane.h"
#include "aggregate/watermark.h"

typedef struct es_pane_store {
    const es_sketching_settings *sketching;
    es_window_grid grid;
    es_watermark watermark;
    ES_LIST(es_pane) list; /* by rising start; none is empty */
    size_t recent;         /* where the last event went */
    /* The end of the last pane that was handed over, and the events of all those. */
    int64_t archived_before;
    int64_t archived_events;
} es_pane_store;

es_pane_store *es_pane_store_new(const es_window_settings *windows,
                                 const es_sketching_settings *sketching, es_error *error);
void es_pane_store_free(es_pane_store *panes);

/* Without --time-field, gives the events their record's timestamp. Fails as a rejection. */
bool es_events_set_time(es_events *events, const es_input_settings *input, int64_t written_ms,
                        es_error *error);

typedef enum es_timing {
    ES_ON_TIME,
    ES_LATE,      /* its pane is closed */
    ES_TOO_EARLY, /* it is a timestamp jump, and too many panes are open that far ahead */
} es_timing;

/* Whether to count an event. It moves the watermark. */
es_timing es_pane_store_admit(es_pane_store *panes, int64_t time_ms, int64_t written_ms);
bool es_pane_store_add(es_pane_store *panes, const es_event *event, es_error *error);

/* How many of the first panes are closed. */
size_t es_pane_store_closed(const es_pane_store *panes);
size_t es_pane_store_memory(const es_pane_store *panes, size_t count);
