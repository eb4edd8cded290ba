/* The panes of one ordered stream of events, and its clock. */
#pragma once

#include "aggregate/watermark.h"
#include "aggregate/pane.h"

typedef struct es_panes {
    const es_config *config;
    es_grid grid;
    es_event_clock clock;
    ES_LIST(es_pane) list; /* by rising start; none is empty */
    size_t recent;         /* where the last event went */
    /* The end of the last pane that was handed over, and the events of all those. */
    int64_t archived_before;
    int64_t archived_events;
} es_panes;

es_panes *es_panes_new(const es_config *config, es_error *error);
void es_panes_free(es_panes *panes);

/* Without --time-field, gives the events their record's timestamp. Fails as a rejection. */
bool es_events_stamp(es_events *events, const es_config *config, int64_t written_ms,
                     es_error *error);

typedef enum es_timing {
    ES_ON_TIME,
    ES_LATE,      /* its pane is closed */
    ES_TOO_EARLY, /* it is a leap, and too many panes are open that far ahead */
} es_timing;

/* Whether to count an event. It moves the clock. */
es_timing es_panes_admit(es_panes *panes, int64_t time_ms, int64_t written_ms);
bool es_panes_add(es_panes *panes, const es_event *event, es_error *error);

/* How many of the first panes are closed. */
size_t es_panes_closed(const es_panes *panes);
size_t es_panes_memory(const es_panes *panes, size_t count);
