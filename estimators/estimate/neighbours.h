/* How many different neighbours a vertex has, from its sampled pairs and its degree. */
#pragma once

#include "estimate/inquiry.h"

typedef struct es_neighbours {
    int64_t key;
    double depth; /* its draw, from 0 to 1: the lower, the more of its pairs are kept */
    double rate;  /* of its pairs */
    double seen;
    double count;
    double variance;
    double most; /* by its degree, since every pair has an edge */
} es_neighbours;

typedef struct es_neighbourhoods {
    es_neighbours *items; /* by key, for each vertex that has a pair at its rate */
    size_t count;
    double layer_rate; /* vertices up to this depth have all of their pairs */
    /* The share of a plain count's variance that is left once the vertex's degree is known. It is 0
     * where every pair has the same number of edges. */
    double unexplained;
} es_neighbourhoods;

/* Fails only for lack of memory. The caller frees `items`. */
bool es_neighbourhoods_read(es_neighbourhoods *all, es_inquiry *inquiry);
