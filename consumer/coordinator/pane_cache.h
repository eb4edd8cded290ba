/* The panes of all partitions, wherever they are: the open ones in the snapshots that are held, and
 * closed ones in archives, which are fetched when they are needed. */
#pragma once

#include "aggregate/pane_encoding.h"
#include "coordinator/latest_snapshots.h"

typedef struct es_cached_panes {
    es_manifest manifest; /* without chunks */
    es_encoded_panes encoded_panes;
    es_buffer bytes; /* empty where they have been let go */
    bool in_use;     /* by the last look at a window */
} es_cached_panes;

typedef struct es_pane_cache {
    es_state_topic *store;
    es_latest_snapshots *latest;
    es_window_grid grid;
    ES_LIST(es_cached_panes *) list;
    /* The archives that hold panes of this range stay in memory. */
    int64_t pinned_from_ms;
    int64_t pinned_to_ms;
} es_pane_cache;

void es_pane_cache_release(es_pane_cache *cache);
/* Forgets replaced snapshots, and archives that end by this time. */
void es_pane_cache_prune(es_pane_cache *cache, int64_t before_ms);

/* For a partition with a snapshot. */
bool es_pane_cache_watermark(es_pane_cache *cache, es_latest_snapshot *input,
                             es_watermark *watermark, es_error *error);
/* The start of the first pane at or after this time that has events, or ES_TIME_MAX. */
bool es_pane_cache_next_pane(es_pane_cache *cache, int64_t from_ms, int64_t *start_ms,
                             es_error *error);
/* The events in all panes before this time; negative where that is not known. */
bool es_pane_cache_events_before(es_pane_cache *cache, int64_t time_ms, int64_t *events,
                                 es_error *error);

typedef struct es_window_contents {
    int64_t events;
    int64_t last_pane_ms;
    bool lacking; /* an archive that may hold some of it is lost */
} es_window_contents;

/* Where `sum` is not NULL, the window's panes are also added up. */
bool es_pane_cache_window(es_pane_cache *cache, int64_t start_ms, es_window_contents *contents,
                          es_sketch **sum, es_error *error);
