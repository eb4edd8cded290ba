/* A run of a partition's panes as bytes: the open ones in a snapshot, or closed ones in an archive.
 * docs/formats.md has the layout. */
#pragma once

#include "runtime/record.h"
#include "aggregate/pane_store.h"

typedef struct es_piece {
    int64_t start_ms;
    int64_t events;
    size_t offset; /* of its packed sketch, in the bundle or wherever it is kept */
    size_t size;
} es_piece;

typedef ES_LIST(es_piece) es_pieces;

typedef struct es_bundle {
    int64_t from_ms;       /* the partition has no other pane between this and the last piece */
    int64_t events_before; /* in its panes before that */
    es_event_clock clock;
    es_pieces pieces; /* by rising start */
} es_bundle;

/* Moves the closed panes out into `archive`, which stays empty if there are none, and copies the
 * others into `snapshot`. */
bool es_panes_encode(es_panes *panes, es_buffer *archive, es_buffer *snapshot, es_error *error);
/* From a snapshot. */
es_panes *es_panes_decode(es_bytes bytes, const es_config *config, es_error *error);

/* The bytes need not be trusted. Release `pieces` also after a failure. */
bool es_bundle_read(es_bundle *bundle, es_bytes bytes, const es_grid *grid, es_error *error);
