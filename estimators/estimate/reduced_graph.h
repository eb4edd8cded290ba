/* A smaller graph with the same large eigenvalues. A short window of a stream is mostly leaves and
 * tiny components, on which an iterative solver would spend nearly all of its time. */
#pragma once

#include "estimate/sketch_view.h"

typedef struct es_weighted_link {
    uint32_t ends[2];
    double weight;
} es_weighted_link;

typedef struct es_reduced_graph {
    size_t vertex_count;
    es_weighted_link *links;
    size_t link_count;
    double omitted_bound; /* no eigenvalue that was left out is larger in magnitude */
} es_reduced_graph;

/* For each vertex, a bound on the magnitude of the eigenvalues of its component. The caller frees
 * it. NULL for lack of memory. */
double *es_component_bounds(const es_sampled_graph *graph);

/* Leaves out the components whose bound is below `least`, and makes one leaf of all the leaves at a
 * vertex. Fails only for lack of memory. The caller frees `links` in either case. */
bool es_reduce_graph(es_reduced_graph *reduced, const es_sampled_graph *graph, const double *bounds,
                     double least);
