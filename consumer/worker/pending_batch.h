/* The edges that wait to enter a partition's sketch.
 *
 * A worker holds many sketches, and a long batch pays for bringing one into the cache. The edges
 * also wait here while the sketch is lent to the publisher, so that polling goes on during a
 * snapshot. */
#pragma once

#include "fields/event.h"

typedef struct es_intake {
    es_batch *batch; /* NULL until there is an edge */
    size_t bytes;    /* about what its events take */
} es_intake;

void es_intake_release(es_intake *intake);
bool es_intake_add(es_intake *intake, const es_events *events, es_error *error);

/* Whether there are enough edges for a sketch of this size. */
bool es_intake_is_ripe(const es_intake *intake, int64_t sketch_bytes);
/* Whether reading has to wait for the sketch. */
bool es_intake_is_full(const es_intake *intake);
/* Leaves the intake empty. */
bool es_intake_pour(es_intake *intake, es_sketch *sketch, es_error *error);
