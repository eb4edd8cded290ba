/* What the samples say of a graph's shape, for when an identity has failed. */
#pragma once

#include "estimate/estimator_context.h"

typedef struct es_shape {
    /* The edges of every sampled pair, or 0 where they differ; 1 where there is no pair. */
    int64_t multiplicity;
    /* Among the sampled vertices; 0 where there are none. */
    int64_t least_degree;
    int64_t median_degree;
    bool odd_cycle;  /* among the sampled pairs */
    size_t one_side; /* without one, the ends on one side of a two-colouring */
    size_t matching; /* so many sampled pairs share no end */
} es_shape;

/* Fails only for lack of memory. */
bool es_shape_read(es_shape *shape, es_inquiry *inquiry);
