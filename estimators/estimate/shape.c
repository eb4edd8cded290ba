#include "estimate/shape.h"

#include "base/sort.h"

#include <stdlib.h>

/* A forest of components, in which each vertex knows whether it is on its parent's side. */
typedef struct node {
    uint32_t parent;
    bool opposite;
    bool matched;
} node;

static uint32_t root_of(node *nodes, uint32_t vertex, bool *opposite) {
    for (*opposite = false; nodes[vertex].parent != vertex; vertex = nodes[vertex].parent) {
        const node parent = nodes[nodes[vertex].parent];
        nodes[vertex].opposite ^= parent.opposite;
        nodes[vertex].parent = parent.parent;
        *opposite ^= nodes[vertex].opposite;
    }
    return vertex;
}

static bool read_pairs(es_shape *shape, const es_graph *graph) {
    node *nodes = es_allocate(graph->vertex_count, sizeof *nodes, NULL);
    if (!nodes) {
        return false;
    }
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        nodes[vertex].parent = vertex;
    }
    bool sides[2];
    for (size_t i = 0; i < graph->link_count; i++) {
        const uint32_t *ends = graph->links[i].ends;
        const uint32_t one = root_of(nodes, ends[0], &sides[0]);
        const uint32_t other = root_of(nodes, ends[1], &sides[1]);
        shape->odd_cycle |= one == other && sides[0] == sides[1];
        if (one != other) {
            nodes[one].parent = other;
            nodes[one].opposite = sides[0] == sides[1];
        }
        if (!nodes[ends[0]].matched && !nodes[ends[1]].matched) {
            nodes[ends[0]].matched = nodes[ends[1]].matched = true;
            shape->matching++;
        }
    }
    for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
        root_of(nodes, vertex, &sides[0]);
        shape->one_side += sides[0];
    }
    free(nodes);
    return true;
}

static bool read_degrees(es_shape *shape, const es_entries *vertices) {
    es_sorted degrees = {es_allocate(vertices->count, sizeof(int64_t), NULL), vertices->count};
    for (size_t i = 0; degrees.values && i < vertices->count; i++) {
        degrees.values[i] = es_degree_in(vertices->items[i].count, ES_TOTAL);
    }
    const bool done = degrees.values && es_sort(&degrees, NULL);
    if (done) {
        shape->least_degree = es_largest(&degrees, degrees.count);
        shape->median_degree = es_largest(&degrees, (degrees.count + 1) / 2);
    }
    free(degrees.values);
    return done;
}

bool es_shape_read(es_shape *shape, es_inquiry *inquiry) {
    const es_entries *pairs = &inquiry->evidence.pairs;
    *shape = (es_shape){.multiplicity =
                            pairs->count ? es_degree_in(pairs->items[0].count, ES_TOTAL) : 1};
    for (size_t i = 0; i < pairs->count; i++) {
        if (es_degree_in(pairs->items[i].count, ES_TOTAL) != shape->multiplicity) {
            shape->multiplicity = 0;
        }
    }
    const es_graph *graph = es_inquiry_graph(inquiry);
    return graph && read_pairs(shape, graph) && read_degrees(shape, &inquiry->evidence.vertices);
}
