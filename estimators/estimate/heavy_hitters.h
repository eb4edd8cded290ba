/* The degrees in one direction, as far as a sketch can tell them: exact for sampled vertices, and
 * estimated from the counters for the heavy hitters, which stand clear of the noise. */
#pragma once

#include "estimate/counter_noise.h"
#include "estimate/sketch_view.h"

typedef struct es_heavy_hitter {
    int64_t degree;
    int64_t key;
    /* How many vertices it stands for: the inverse of the chance that a sample held its key. */
    double weight;
    bool keyed; /* false for one that shows in the counters and in no sample */
    bool exact;
    bool dominant; /* so far above the threshold that noise had no part in its being chosen */
} es_heavy_hitter;

/* By falling degree, then by key. Fails only for lack of memory. */
bool es_sort_heavy_hitters(es_heavy_hitter *heavy, size_t count);

typedef struct es_validation {
    int64_t estimate;
    int64_t true_degree;
} es_validation;

typedef struct es_degrees {
    double vertex_rate;
    es_sorted_list sampled; /* the degrees of sampled vertices */

    /* Vertices of at least this degree are heavy. Where the sample holds the whole graph, that is
     * all of them, and the fields after `heavy_count` are empty. */
    int64_t threshold;
    es_heavy_hitter *heavy; /* by falling degree, then by key */
    size_t heavy_count;

    es_counter_noise noise;
    int64_t keyless_threshold; /* the degree from which a vertex is found even without a key */
    /* The candidates are the ends of sampled pairs. Those that the vertex sample holds too are
     * estimated as if it did not, and so validate the counters. */
    int64_t *end_degrees;             /* estimated for each of the view's ends; 0 if sampled */
    es_sorted_list estimates;         /* the Count-Min estimate of each candidate */
    es_sorted_list sampled_estimates; /* the same, for the sampled candidates */
    es_sorted_list confirmed;         /* for those, the lesser of estimate and true degree */
    es_sorted_list non_candidates;    /* the degrees of the other sampled vertices */
    /* The degrees of the sampled vertices that would not have been heavy had they not been sampled.
     * They stand for all others that are neither. */
    es_sorted_list light;
    es_validation *validations; /* those that would have been, by rising estimate */
    size_t validation_count;
    /* What the buckets hold besides sampled and heavy vertices: the k-th largest is the least, over
     * the rows, of the k-th fullest bucket. Any vertex that was missed is in there. */
    es_sorted_list residuals;
    /* The sums of degree^1 to degree^4 over the vertices that are neither sampled nor dominant,
     * from the cumulants of the buckets' loads. */
    double powers[4];
    size_t width;
} es_degrees;

/* NULL where memory ran out. */
es_degrees *es_degrees_estimate(const es_sketch_view *view, es_direction direction);
void es_degrees_free(es_degrees *degrees);
