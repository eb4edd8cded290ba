#include "test_query_graphs.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void add_layer(virtual_graph *g, int64_t degree, int64_t count) {
    layer *layers = realloc(g->layers, (g->count + 1) * sizeof *layers);
    if (!layers) {
        abort();
    }
    g->layers = layers;
    layers[g->count++] = (layer){degree, count, g->vertices, g->ends};
    g->vertices += count;
    g->ends += degree * count;
}

static void add_power_law(virtual_graph *g, int64_t size) {
    while (g->vertices < size) {
        const double degree = floor(pow((double)size / (double)(g->vertices + 1), 1 / 1.5));
        const int64_t count = (int64_t)((double)size / pow(degree, 1.5)) - g->vertices;
        add_layer(g, (int64_t)degree, count > 0 ? count : 1);
    }
}

virtual_graph virtual_graph_of(const char *shape, int64_t size) {
    virtual_graph g = {0};
    const int64_t root = (int64_t)sqrt((double)size);
    if (strcmp(shape, "heavy-tailed") == 0) {
        add_power_law(&g, size);
    } else if (strcmp(shape, "regular") == 0) {
        add_layer(&g, 8, size);
    } else if (strcmp(shape, "dense") == 0) {
        add_layer(&g, size, size);
    } else if (strcmp(shape, "star") == 0) {
        add_layer(&g, size, 1);
        add_layer(&g, 1, size);
    } else if (strcmp(shape, "stars") == 0) {
        add_layer(&g, root, root);
        add_layer(&g, 1, root * root);
    } else if (strcmp(shape, "hidden-hub") == 0) {
        add_layer(&g, 8 * root, 1);
        add_layer(&g, 8, size);
    }
    if (g.ends % 2) {
        add_layer(&g, 1, 1);
    }
    return g;
}

static const layer *layer_at(const virtual_graph *g, int64_t place, bool by_end) {
    size_t reached = 0;
    for (size_t beyond = g->count; beyond - reached > 1;) {
        const size_t middle = (reached + beyond) / 2;
        const layer *at = &g->layers[middle];
        *((by_end ? at->first_end : at->first_vertex) <= place ? &reached : &beyond) = middle;
    }
    return &g->layers[reached];
}

static es_id owner_of(const layer *at, int64_t end) {
    return es_id_integer(at->first_vertex + ((end - at->first_end) / at->degree));
}

static int64_t below(uint64_t random, int64_t bound) {
    return (int64_t)(random % (uint64_t)bound);
}

bool virtual_degree(void *context, es_id vertex, int64_t *degree, es_error *error) {
    (void)error;
    const virtual_graph *g = context;
    *degree = vertex.integer < g->vertices ? layer_at(g, vertex.integer, false)->degree : 0;
    return true;
}

bool virtual_vertex(void *context, uint64_t random, es_id *vertex, es_error *error) {
    (void)error;
    const virtual_graph *g = context;
    *vertex = es_id_integer(below(random, g->vertices));
    return true;
}

bool virtual_edge(void *context, uint64_t random, es_id *src, es_id *dst, es_error *error) {
    (void)error;
    const virtual_graph *g = context;
    const int64_t end = below(random, g->ends / 2);
    const int64_t other = end + (g->ends / 2);
    *src = owner_of(layer_at(g, end, true), end);
    *dst = owner_of(layer_at(g, other, true), other);
    return true;
}

bool virtual_item(void *context, uint64_t random, es_id *item, double *weight, es_error *error) {
    (void)error;
    const virtual_graph *g = context;
    const int64_t end = below(random, g->ends);
    const layer *at = layer_at(g, end, true);
    *item = owner_of(at, end);
    *weight = (double)at->degree;
    return true;
}

es_oracle *oracle_of(virtual_graph *g, es_error *error) {
    es_oracle *oracle = es_oracle_new(g, error);
    if (!oracle ||
        !es_oracle_set_random_vertex(oracle, virtual_vertex, (uint64_t)g->vertices, error) ||
        !es_oracle_set_random_edge(oracle, virtual_edge, (uint64_t)g->ends / 2, error) ||
        !es_oracle_set_least_weight(oracle, 1, error)) {
        es_oracle_free(oracle);
        return NULL;
    }
    es_oracle_set_degree(oracle, virtual_degree);
    es_oracle_set_random_item(oracle, virtual_item);
    return oracle;
}

double true_vertices(const virtual_graph *g, double least_degree) {
    double count = 0;
    for (size_t i = 0; i < g->count && (double)g->layers[i].degree >= least_degree; i++) {
        count += (double)g->layers[i].count;
    }
    return count;
}

double true_moment(const virtual_graph *g, double power) {
    double sum = 0;
    for (size_t i = 0; i < g->count; i++) {
        sum += (double)g->layers[i].count * pow((double)g->layers[i].degree, power);
    }
    return sum;
}
