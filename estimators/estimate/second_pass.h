/* What a second pass adds to a sketch: exact degrees for every vertex that the counters cannot rule
 * out as large, and for both ends of every sampled pair. The public es_recount does the counting,
 * and es_second_pass holds the counted vertices with their Horvitz-Thompson weights. */
#pragma once

#include "estimate/sketch_view.h"
#include "statistics/intervals.h"

struct es_recount {
    const es_sketch *sketch; /* full */
    es_sketch *copy;         /* the same, where it was made from a sparse one */
    const es_degree_counters *counters;
    int64_t threshold;      /* no vertex of this degree or more is missed */
    uint8_t *heavy_buckets; /* for each bucket, whether its load reaches the threshold */
    es_table ends;          /* of the sampled pairs, as a set */
    es_table counts;        /* vertex -> out, in */
    es_labels labels;       /* of those that have reached the threshold */
    es_totals totals;       /* of the second pass */
    bool failed;
};

/* Whether the vertex is counted whatever the samples hold. */
bool es_recount_always_counts(const es_recount *recount, int64_t key);

typedef struct es_weighted_vertex {
    int64_t key;
    int64_t counts[2];
    /* How many vertices it stands for; for an end, how many each of its sampled edges does. */
    double weight;
} es_weighted_vertex;

typedef struct es_second_pass {
    const es_recount *recount;
    const es_sampled_graph *graph;
    es_weighted_vertex *vertices; /* those counted with certainty, then the sampled ones */
    size_t certain_count;
    size_t vertex_count;
    es_weighted_vertex *ends; /* as the graph numbers them */
    double vertex_rate;
    double pair_rate;
    double pair_edges; /* how many edges the pair of a random edge has, on average */
    bool negative;
} es_second_pass;

/* NULL where memory ran out. */
es_second_pass *es_second_pass_new(const es_recount *recount, const es_sketch_view *view,
                                   const es_sampled_graph *graph);
void es_second_pass_free(es_second_pass *second_pass);

/* The variance that one vertex of this degree adds to a count, unless it is always counted. */
double es_second_pass_unit_variance(const es_second_pass *second_pass, double degree);

typedef struct es_weighted_sum {
    double certain;
    double sampled;
    double variance; /* of `sampled` */
} es_weighted_sum;

typedef double es_vertex_function(const int64_t counts[2], double parameter);

/* The sum of the function over all vertices. */
es_weighted_sum es_second_pass_sum(const es_second_pass *second_pass, es_vertex_function *function,
                                   double parameter);
/* For a sum of positive terms, of which a vertex that was missed would have added `unit`. */
es_figure es_weighted_sum_figure(es_weighted_sum sum, double unit);
/* The sum of degree^power, which at power 0 counts the vertices. */
es_figure es_second_pass_moment(const es_second_pass *second_pass, double power);
/* The largest degree, given the largest seen. One below the threshold may have been missed. */
es_figure es_second_pass_largest_degree(const es_second_pass *second_pass, double seen);
/* The largest total degree, or the least. */
es_figure es_second_pass_extreme_degree(const es_second_pass *second_pass, bool largest);
