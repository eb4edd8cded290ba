/* (group, pane) -> sketch. Workers, coordinators, replay and analyze all keep their sketches in one
 * of these. Used by one thread at a time. */
#pragma once

#include "aggregate/updater.h"
#include "aggregate/window_grid.h"

#define ES_NO_GROUP ((es_bytes){0})

typedef struct es_pane_store {
    const es_settings *settings;
    es_window_grid grid;
    /* Where not NULL, it adds the full batches, and `origin` names the input in its errors. Await
     * it before anything but es_pane_store_add_event or es_pane_store_memory. */
    es_updater *updater;
    const char *origin;
    ES_LIST(es_pane *) panes; /* by group, and then by start */
    es_pane *recent;          /* where the last event went; or NULL */
} es_pane_store;

/* Leaves it empty, and ready for use. */
void es_pane_store_clear(es_pane_store *store);
size_t es_pane_store_memory(const es_pane_store *store);

/* NULL where there is none. */
es_pane *es_pane_store_find(const es_pane_store *store, es_pane_key key);
/* Makes the pane where there is none. It stays at its address until it is removed. */
es_pane *es_pane_store_get(es_pane_store *store, es_pane_key key, es_error *error);
bool es_pane_store_add_event(es_pane_store *store, es_bytes group, const es_event *event,
                             es_error *error);

/* Moves the panes to `taken`. Those with thinned samples leave an empty pane behind, whose sketch
 * will start as thin: it is only ever read in a sum with them. The updater need not be awaited. */
bool es_pane_store_hand_over(es_pane_store *store, es_pane_store *taken, es_error *error);

/* Some adjacent panes of a store, valid until it gains or loses one. */
typedef struct es_pane_slice {
    es_pane *const *panes;
    size_t count;
} es_pane_slice;

/* The group's panes that start in the range. */
es_pane_slice es_pane_store_slice(const es_pane_store *store, es_bytes group, es_time_range range);
int64_t es_pane_slice_events(es_pane_slice slice);

typedef bool es_pane_test(es_pane *pane, void *context);
/* Asks of each pane in order, and frees those of which the test holds. */
void es_pane_store_remove_if(es_pane_store *store, es_pane_test *test, void *context);
void es_pane_store_remove_before(es_pane_store *store, int64_t start_ms);

/* ---- Panes as bytes, which are the payload of a segment. docs/formats.md has the layout. ---- */

typedef struct es_encoded_pane {
    es_pane_key key;
    int64_t events;
    es_bytes frame; /* its packed sketch, compressed */
} es_encoded_pane;

void es_put_pane(es_buffer *out, const es_encoded_pane *pane);
/* False at the end, or with `in->failed` where the bytes, which need not be trusted, are malformed.
 */
bool es_get_pane(es_reader *in, const es_window_grid *grid, es_encoded_pane *pane);
/* Appends every pane, and leaves the store empty. */
bool es_pane_store_encode(es_pane_store *store, es_buffer *out, es_error *error);
/* Adds the encoded panes that start in the range, as parts. */
bool es_pane_store_decode(es_pane_store *store, es_bytes bytes, es_time_range range,
                          es_error *error);

#define es_fail_panes(error) es_fail(error, ES_ERROR_INPUT, "its panes are malformed")
