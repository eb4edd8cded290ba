/* Vertices and edges whose biases, (out - in) / (out + in), the sketch knows.
 *
 * A heavy vertex's is read from the counters, and a light one's is known if it is sampled. Where
 * the vertex sample holds the whole graph, every vertex counts as heavy. */
#pragma once

#include "estimate/estimator_context.h"

typedef struct es_biased_vertex {
    double imbalance; /* out - in */
    double degree;
    bool heavy;
    bool exact;
} es_biased_vertex;

/* Edges are of three kinds, by how many of their ends are light. Each has a sample of its own. */
enum { ES_EDGE_KINDS = 3 };

typedef struct es_biased_pair {
    uint32_t ends[2]; /* in `vertices` */
    double edges[2];  /* from ends[0] to ends[1], and back */
    size_t kind;
} es_biased_pair;

typedef struct es_edge_kind {
    double share;   /* of all edges */
    double squares; /* the sum of the squared shares of its pairs in the pair sample */
    double sampled; /* the edges in its own sample */
    double pairs;   /* and the pairs */
} es_edge_kind;

typedef struct es_biases {
    /* After a second pass, the vertices are the ends of the sampled pairs, all heavy and exact. */
    const es_second_pass *second_pass;
    es_biased_vertex *vertices;
    size_t vertex_count;
    es_biased_pair *pairs;
    size_t pair_count;
    es_edge_kind kinds[ES_EDGE_KINDS];
    double edges;
    double vertex_rate;
    double induced_rate;
    double pair_rate;
    double imbalance_deviation; /* of an estimate from the counters */
    /* Shares of the edges of which nothing is known: those at huge vertices of few pairs,
     * and those that are missing from the pair sample by more than chance. */
    double keyless;
    double unsampled;
} es_biases;

/* For a graph with edges, and no negative ones. Fails only for lack of memory; release in any case.
 */
bool es_biases_estimate(es_biases *biases, es_estimator_context *context);
void es_biases_release(es_biases *biases);

static inline double es_bias_of(const es_biased_vertex *vertex) {
    return vertex->degree > 0 ? vertex->imbalance / vertex->degree : 0;
}

/* The share of all edges that one edge of a sampled pair stands for. */
static inline double es_pair_weight(const es_biases *biases, const es_biased_pair *pair) {
    return biases->kinds[pair->kind].share / biases->kinds[pair->kind].sampled;
}
