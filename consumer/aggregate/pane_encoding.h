/* A run of a partition's panes as bytes: the open ones in a snapshot, or closed ones in an archive.
 * docs/formats.md has the layout. */
#pragma once

#include "aggregate/pane_store.h"
#include "runtime/record.h"

typedef struct es_pane_entry {
    int64_t start_ms;
    int64_t events;
    size_t offset; /* of its packed sketch, in the encoded panes or wherever it is kept */
    size_t size;
} es_pane_entry;

typedef ES_LIST(es_pane_entry) es_pane_entries;

typedef struct es_encoded_panes {
    int64_t from_ms;       /* the partition has no other pane between this and the last entry */
    int64_t events_before; /* in its panes before that */
    es_watermark watermark;
    es_pane_entries entries; /* by rising start */
} es_encoded_panes;

/* Moves the closed panes out into `archive`, which stays empty if there are none, and copies the
 * others into `snapshot`. */
bool es_pane_store_encode(es_pane_store *panes, es_buffer *archive, es_buffer *snapshot,
                          es_error *error);
/* From a snapshot. */
es_pane_store *es_pane_store_decode(es_bytes bytes, const es_window_settings *windows,
                                    const es_sketching_settings *sketching, es_error *error);

/* The bytes need not be trusted. Release `entries` also after a failure. */
bool es_encoded_panes_read(es_encoded_panes *encoded_panes, es_bytes bytes,
                           const es_window_grid *grid, es_error *error);
