/* The panes of all partitions, wherever they are: the open ones in the snapshots that are held, and
 * closed ones in archives, which are fetched when they are needed. */
#pragma once

#include "coordinator/latest_snapshots.h"
#include "aggregate/pane_encoding.h"

typedef struct es_volume {
    es_manifest manifest; /* without chunks */
    es_bundle bundle;
    es_buffer bytes; /* empty where they have been let go */
    bool in_use;     /* by the last look at a window */
} es_volume;

typedef struct es_volumes {
    es_store *store;
    es_holdings *holdings;
    es_grid grid;
    ES_LIST(es_volume *) list;
    /* The archives that hold panes of this range stay in memory. */
    int64_t pinned_from_ms;
    int64_t pinned_to_ms;
} es_volumes;

void es_volumes_release(es_volumes *volumes);
/* Forgets replaced snapshots, and archives that end by this time. */
void es_volumes_prune(es_volumes *volumes, int64_t before_ms);

/* For a holding with a snapshot. */
bool es_volumes_clock(es_volumes *volumes, es_holding *holding, es_event_clock *clock,
                      es_error *error);
/* The start of the first pane at or after this time that has events, or ES_DUSK_MS. */
bool es_volumes_next_pane(es_volumes *volumes, int64_t from_ms, int64_t *start_ms, es_error *error);
/* The events in all panes before this time; negative where that is not known. */
bool es_volumes_events_before(es_volumes *volumes, int64_t time_ms, int64_t *events,
                              es_error *error);

typedef struct es_window_contents {
    int64_t events;
    int64_t last_pane_ms;
    bool lacking; /* an archive that may hold some of it is lost */
} es_window_contents;

/* Where `sum` is not NULL, the window's panes are also added up. */
bool es_volumes_window(es_volumes *volumes, int64_t start_ms, es_window_contents *contents,
                       es_sketch **sum, es_error *error);
