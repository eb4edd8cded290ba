/* The edges that wait to enter a partition's sketch.
 *
 * A worker holds many sketches, and a long batch pays for bringing one into the cache. The edges
 * also wait here while the sketch is lent to the publisher, so that polling goes on during a
 * snapshot. */
#pragma once

#include "input/event.h"

typedef struct es_pending_batch {
    es_batch *batch; /* NULL until there is an edge */
    size_t bytes;    /* about what its events take */
} es_pending_batch;

void es_pending_batch_release(es_pending_batch *pending);
bool es_pending_batch_add(es_pending_batch *pending, const es_events *events, es_error *error);

/* Whether there are enough edges for a sketch of this size. */
bool es_pending_batch_is_full(const es_pending_batch *pending, int64_t sketch_bytes);
/* Whether reading has to wait for the sketch. */
bool es_pending_batch_is_at_limit(const es_pending_batch *pending);
/* Leaves the pending batch empty. */
bool es_pending_batch_flush(es_pending_batch *pending, es_sketch *sketch, es_error *error);
