/* The pair sample as a graph on the vertices 0 to n - 1, in the order of the evidence's ends. */
#pragma once

#include "estimate/sketch_view.h"

typedef struct es_link {
    uint32_t ends[2];
    double edges[2]; /* from ends[0] to ends[1], and back */
} es_link;

typedef struct es_graph {
    size_t vertex_count;
    es_link *links; /* one for each sampled pair, in their order */
    size_t link_count;
} es_graph;

/* Fails only for lack of memory. The caller frees `links`. */
bool es_graph_build(es_graph *graph, const es_evidence *evidence);

static inline double es_link_weight(const es_link *link) {
    return link->edges[0] + link->edges[1];
}
