/* Graphs of any size that are never stored, with their exact answers, for the query model's tests
 * and its benchmark.
 *
 * The ends of all m edges are laid out vertex by vertex, and edge i joins ends i and m + i. That is
 * a real multigraph with just the degrees asked for, and without self-loops. */
#pragma once

#include "edgesketch_query.h"

/* Vertices of one degree. */
typedef struct layer {
    int64_t degree;
    int64_t count;
    int64_t first_vertex;
    int64_t first_end;
} layer;

typedef struct virtual_graph {
    layer *layers; /* by falling degree */
    size_t count;
    int64_t vertices;
    int64_t ends;
} virtual_graph;

/* Of about `size` vertices; one without layers for an unknown shape. The caller frees `layers`.
 *   heavy-tailed  C(d) falls like d^-1.5       regular  every degree is 8
 *   dense         every degree is the size     star     one hub and its leaves
 *   stars         as many hubs as each has leaves
 *   hidden-hub    regular, but for one vertex that holds half the sum of the squares */
virtual_graph virtual_graph_of(const char *shape, int64_t size);
/* With every callback, the items being the vertices and the weights their degrees. */
es_oracle *oracle_of(virtual_graph *g, es_error *error);

es_oracle_degree virtual_degree;
es_oracle_vertex virtual_vertex;
es_oracle_edge virtual_edge;
es_oracle_item virtual_item;

double true_vertices(const virtual_graph *g, double least_degree);
double true_moment(const virtual_graph *g, double power);
