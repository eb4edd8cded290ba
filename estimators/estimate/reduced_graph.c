/* The spectrum of a graph is the union of its components' spectra. Leaves at one vertex act as a
 * single leaf whose weight is the root of the sum of their squares: a rotation among them leaves
 * that one, and isolated vertices, whose eigenvalues are zero. */
#include "estimate/reduced_graph.h"

#include <math.h>
#include <stdlib.h>

typedef struct node {
    double strength;  /* the sum of its links' weights, without their signs */
    double two_steps; /* the same for its walks of two links */
    uint32_t parent;
} node;

static uint32_t find_root(node *nodes, uint32_t vertex) {
    while (nodes[vertex].parent != vertex) {
        vertex = nodes[vertex].parent = nodes[nodes[vertex].parent].parent;
    }
    return vertex;
}

static void join_components(node *nodes, const es_sampled_graph *graph) {
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        nodes[vertex].parent = vertex;
    }
    for (size_t i = 0; i < graph->link_count; i++) {
        const es_link *link = &graph->links[i];
        const uint32_t root = find_root(nodes, link->ends[0]);
        nodes[find_root(nodes, link->ends[1])].parent = root;
        nodes[link->ends[0]].strength += fabs(es_link_weight(link));
        nodes[link->ends[1]].strength += fabs(es_link_weight(link));
    }
}

/* No eigenvalue of the squared matrix exceeds its largest row sum (Gershgorin). */
double *es_component_bounds(const es_sampled_graph *graph) {
    node *nodes = es_allocate(graph->vertex_count, sizeof *nodes, NULL);
    double *bounds = nodes ? es_allocate(graph->vertex_count, sizeof *bounds, NULL) : NULL;
    if (!bounds) {
        free(nodes);
        return NULL;
    }
    join_components(nodes, graph);
    for (size_t i = 0; i < graph->link_count; i++) {
        const es_link *link = &graph->links[i];
        for (size_t end = 0; end < 2; end++) {
            nodes[link->ends[end]].two_steps +=
                fabs(es_link_weight(link)) * nodes[link->ends[!end]].strength;
        }
    }
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        double *bound = &bounds[find_root(nodes, vertex)];
        const double own = sqrt(nodes[vertex].two_steps);
        *bound = own > *bound ? own : *bound;
    }
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        bounds[vertex] = bounds[find_root(nodes, vertex)];
    }
    free(nodes);
    return bounds;
}

typedef struct vertex_state {
    uint32_t links;
    uint32_t leaf_link; /* 1 + the place of the link to its one leaf, or 0 */
    uint32_t number;    /* in the reduced graph; before that, 1 if it is to have one */
} vertex_state;

static void keep_link(es_reduced_graph *reduced, vertex_state *vertices, const es_link *link) {
    const size_t leaf = vertices[link->ends[1]].links == 1;
    vertex_state *stem = &vertices[link->ends[!leaf]];
    const bool has_leaf = vertices[link->ends[leaf]].links == 1;
    const double weight = es_link_weight(link);
    if (has_leaf && stem->leaf_link) {
        double *merged = &reduced->links[stem->leaf_link - 1].weight;
        *merged = sqrt((*merged * *merged) + (weight * weight));
        return;
    }
    reduced->links[reduced->link_count++] =
        (es_weighted_link){{link->ends[0], link->ends[1]}, weight};
    stem->leaf_link = has_leaf ? (uint32_t)reduced->link_count : stem->leaf_link;
    vertices[link->ends[0]].number = vertices[link->ends[1]].number = 1;
}

static void renumber(es_reduced_graph *reduced, vertex_state *vertices, size_t count) {
    for (size_t vertex = 0; vertex < count; vertex++) {
        const uint32_t used = vertices[vertex].number;
        vertices[vertex].number = (uint32_t)reduced->vertex_count;
        reduced->vertex_count += used;
    }
    for (size_t i = 0; i < reduced->link_count; i++) {
        uint32_t *ends = reduced->links[i].ends;
        ends[0] = vertices[ends[0]].number;
        ends[1] = vertices[ends[1]].number;
    }
}

bool es_reduce_graph(es_reduced_graph *reduced, const es_sampled_graph *graph, const double *bounds,
                     double least) {
    *reduced =
        (es_reduced_graph){.links = es_allocate(graph->link_count, sizeof(es_weighted_link), NULL)};
    vertex_state *vertices =
        reduced->links ? es_allocate(graph->vertex_count, sizeof *vertices, NULL) : NULL;
    if (!vertices) {
        return false;
    }
    for (size_t i = 0; i < graph->link_count; i++) {
        vertices[graph->links[i].ends[0]].links++;
        vertices[graph->links[i].ends[1]].links++;
    }
    for (size_t i = 0; i < graph->link_count; i++) {
        const double bound = bounds[graph->links[i].ends[0]];
        if (bound >= least) {
            keep_link(reduced, vertices, &graph->links[i]);
        } else if (bound > reduced->omitted_bound) {
            reduced->omitted_bound = bound;
        }
    }
    renumber(reduced, vertices, graph->vertex_count);
    free(vertices);
    return true;
}
