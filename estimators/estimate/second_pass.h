/* What a second pass adds to a sketch: exact degrees for every vertex that the counters cannot rule
 * out as large, and for both ends of every sampled pair.
 *
 * The first kind are counted as they are. Each of the others is reached in two independent ways:
 * as a sampled vertex, or through its sampled edges, where an end stands for 1 / degree of a vertex
 * (the active-vertex sampling of Bishnu, Chanda and Mishra). The first is better for small degrees
 * and the second for large ones, so each degree mixes them by their variances. */
#pragma once

#include "statistics/intervals.h"
#include "estimate/sketch_view.h"

struct es_recount {
    const es_sketch *sketch;
    const es_degree_counters *counters;
    int64_t threshold; /* no vertex of this degree or more is missed */
    uint8_t *full;     /* for each bucket, whether its load reaches the threshold */
    es_table ends;     /* of the sampled pairs, as a set */
    es_table counts;   /* vertex -> out, in */
    es_labels labels;  /* of those that have reached the threshold */
    es_totals totals;  /* of the second pass */
    bool spoiled;
};

/* Whether the vertex is counted whatever the samples hold. */
bool es_recount_is_sure_of(const es_recount *recount, int64_t key);

typedef struct es_census_vertex {
    int64_t key;
    int64_t counts[2];
    /* How many vertices it stands for; for an end, how many each of its sampled edges does. */
    double weight;
} es_census_vertex;

typedef struct es_census {
    const es_recount *recount;
    const es_graph *graph;
    es_census_vertex *vertices; /* the sure ones, and then the other sampled ones */
    size_t sure_count;
    size_t vertex_count;
    es_census_vertex *ends; /* as the graph numbers them */
    double vertex_rate;
    double pair_rate;
    double pair_edges; /* how many edges the pair of a random edge has, on average */
    bool negative;
} es_census;

/* NULL where memory ran out. */
es_census *es_census_take(const es_recount *recount, const es_evidence *evidence,
                          const es_graph *graph);
void es_census_free(es_census *census);

/* The variance that one vertex of this degree adds to a count, unless it is sure. */
double es_census_unit(const es_census *census, double degree);

typedef struct es_census_sum {
    double sure;
    double sampled;
    double variance; /* of `sampled` */
} es_census_sum;

typedef double es_vertex_function(const int64_t counts[2], double parameter);

/* The sum of the function over all vertices. */
es_census_sum es_census_add_up(const es_census *census, es_vertex_function *function,
                               double parameter);
/* For a sum of positive terms, of which a vertex that was missed would have added `unit`. */
es_figure es_census_figure(es_census_sum sum, double unit);
/* The sum of degree^power, which at power 0 counts the vertices. */
es_figure es_census_moment(const es_census *census, double power);
/* The largest degree, or the least. */
es_figure es_census_extreme(const es_census *census, bool largest);
