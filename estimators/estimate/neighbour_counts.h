/* How many different neighbours a vertex has, from its sampled pairs and its degree. */
#pragma once

#include "estimate/estimator_context.h"

typedef struct es_neighbour_count {
    int64_t key;
    double depth; /* its draw, from 0 to 1: the lower, the more of its pairs are kept */
    double rate;  /* of its pairs */
    double seen;
    double count;
    double variance;
    double most; /* by its degree, since every pair has an edge */
} es_neighbour_count;

/* Vertices are compared with those whose count is within the same power of two. */
enum { ES_COUNT_CLASSES = 64 };

typedef struct es_neighbour_counts {
    es_neighbour_count *items; /* by key, for each vertex that has a pair at its rate */
    size_t count;
    double layer_rate; /* vertices up to this depth have all of their pairs */
    double unexplained[ES_COUNT_CLASSES];
} es_neighbour_counts;

/* The share of a plain count's variance that is left once the degree is known, for vertices with
 * about this count. It is 0 where all pairs of a vertex have the same number of edges. */
double es_unexplained_variance(const es_neighbour_counts *all, double count);

/* Fails only for lack of memory. The caller frees `items`. */
bool es_neighbour_counts_estimate(es_neighbour_counts *all, es_estimator_context *context);
