/* The sketch of one pane. A small pane is kept compressed, with its newest events beside it. Only
 * when those outweigh a sketch does it get one in memory. */
#pragma once

#include "config/settings.h"
#include "input/event.h"

typedef struct es_pane {
    int64_t start_ms;
    int64_t events;
    es_batch *pending; /* not yet in `live` or `packed`; or NULL */
    size_t pending_bytes;
    es_sketch *live;  /* NULL for a small pane */
    es_buffer packed; /* the sketch in a zstd frame; empty while it is behind `live` */
    bool touched;     /* since the owner last cleared this */
} es_pane;

void es_pane_release(es_pane *pane);
size_t es_pane_memory(const es_pane *pane);
bool es_pane_add(es_pane *pane, const es_event *event, const es_sketching_settings *sketching,
                 es_error *error);
/* Brings `packed` up to date. */
bool es_pane_pack(es_pane *pane, const es_sketching_settings *sketching, es_error *error);

/* As es_sketch_sum, of packed sketches, of which there may be none. */
es_sketch *es_packed_sum(size_t count, es_sketch_source *source, void *context,
                         const es_settings *settings, es_error *error);
bool es_sketch_compress(const es_sketch *sketch, es_buffer *packed, es_error *error);
