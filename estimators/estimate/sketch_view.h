/* What a sketch holds, sorted and laid out for the estimators to read. */
#pragma once

#include "base/hash_table.h"
#include "sketch/degree_counters.h"
#include "sketch/hash_sample.h"
#include "sketch/totals.h"

typedef enum es_direction { ES_OUT, ES_IN, ES_TOTAL } es_direction;

typedef struct es_sketch_view {
    void *const *parts;
    const es_totals *totals;
    const es_degree_counters *counters; /* NULL where no estimator needs them */
    const es_sample *pair_sample;
    /* vertex -> out, in. All vertices, at rate 1, where either sample holds the whole graph. */
    es_entries vertices;
    double vertex_rate;
    es_entries pairs;
    double pair_rate;
    /* The vertices at the ends of sampled pairs -> how many pairs, and their edges. */
    es_entries ends;
    uint32_t *end_numbers; /* two for each pair: where its vertices are in `ends` */
    /* The counters' buckets of each of `vertices` and of `ends`; NULL at a vertex rate of 1. */
    es_buckets *vertex_buckets;
    es_buckets *end_buckets;
    size_t positive_vertices; /* in the samples */
    size_t positive_pairs;
    bool negative; /* some sampled count is below zero */
} es_sketch_view;

/* Fails only for lack of memory. Release the view in either case. */
bool es_sketch_view_init(es_sketch_view *view, void *const *parts);
void es_sketch_view_release(es_sketch_view *view);

/* The lists of buckets go on for so many entries past their ends. */
enum { ES_PREFETCH_VERTICES = 16 };

/* For a pass over a list of buckets: fetches what a later vertex has in an array by bucket. */
static inline void es_prefetch_buckets(const es_buckets *current, const void *array,
                                       size_t item_bytes) {
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        __builtin_prefetch((const char *)array +
                           (current[ES_PREFETCH_VERTICES].in_row[row] * item_bytes));
    }
}

static inline int64_t es_saturating_add(int64_t one, int64_t other) {
    int64_t sum = 0;
    if (__builtin_add_overflow(one, other, &sum)) {
        return one < 0 ? INT64_MIN : INT64_MAX;
    }
    return sum;
}

/* Degrees are held to this size, so that a few can be added or subtracted freely. */
#define ES_MAX_DEGREE (INT64_C(1) << 60)

static inline int64_t es_clamp_degree(int64_t degree) {
    if (degree > ES_MAX_DEGREE) {
        return ES_MAX_DEGREE;
    }
    return degree < -ES_MAX_DEGREE ? -ES_MAX_DEGREE : degree;
}

static inline int64_t es_degree_in(const int64_t counts[2], es_direction direction) {
    return es_clamp_degree(direction == ES_TOTAL ? es_saturating_add(counts[0], counts[1])
                                                 : counts[direction]);
}

/* The entry of a vertex in a list by single keys, or NULL. */
const es_entry *es_entries_find(const es_entries *entries, int64_t key);

/* The same for rising keys: moves `place` on to where the key is or would be, and says if it is. */
static inline bool es_entries_seek(const es_entries *entries, int64_t key, size_t *place) {
    while (*place < entries->count && entries->items[*place].key[0] < key) {
        ++*place;
    }
    return *place < entries->count && entries->items[*place].key[0] == key;
}

/* ---- The pair sample as a graph on the vertices 0 to n - 1, in the order of `ends` ---- */

typedef struct es_link {
    uint32_t ends[2];
    double edges[2]; /* from ends[0] to ends[1], and back */
} es_link;

typedef struct es_sampled_graph {
    size_t vertex_count;
    es_link *links; /* one for each sampled pair, in their order */
    size_t link_count;
} es_sampled_graph;

/* Fails only for lack of memory. The caller frees `links`. */
bool es_sampled_graph_build(es_sampled_graph *graph, const es_sketch_view *view);

static inline double es_link_weight(const es_link *link) {
    return link->edges[0] + link->edges[1];
}
