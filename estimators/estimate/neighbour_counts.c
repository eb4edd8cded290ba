/* A regression estimator for the number of distinct neighbours.
 *
 * A vertex's sampled pairs, divided by their rate, count its neighbours. Their edges count its
 * degree in the same way, and that is known far better from elsewhere. So where the edges come out
 * too many, the pairs probably did too, and are corrected by regression. In a graph whose pairs all
 * repeat equally, this takes away all of the error. */
#include "estimate/neighbour_counts.h"

#include "base/hash.h"
#include "base/sort.h"
#include "statistics/calibration.h"

#include <math.h>
#include <stdlib.h>

typedef struct sources {
    const es_sketch_view *view;
    const es_degrees *degrees;
    const es_sample *layered;
} sources;

typedef struct sums {
    double pairs;
    double edges;
    double squares;
} sums;

static double depth_of(const sources *state, int64_t key) {
    const uint64_t hash = es_vertex_hash(key, state->layered->vertex_seed);
    return (double)es_vertex_draw(state->layered, hash, 0) * 0x1p-63;
}

static double layered_rate(const sources *state, int64_t key) {
    return fmin(1, es_sample_rate(state->layered) / depth_of(state, key));
}

/* Lists {vertex, edges} for the ends that are read from this sample: each vertex is read from the
 * one that has more of its pairs, and not from those that are only there for their other end. */
static void list_ends(const sources *state, const es_table *table, bool layered, es_buffer *ends) {
    es_entry pair;
    for (size_t slot = 0; es_table_next(table, &slot, &pair);) {
        const double draw = (double)es_sample_draw(state->view->pair_sample, pair.key) * 0x1p-63;
        const int64_t edges = es_degree_in(pair.count, ES_TOTAL);
        for (size_t end = 0; edges > 0 && end < 2; end++) {
            const double rate = layered_rate(state, pair.key[end]);
            const bool deeper = rate > state->view->pair_rate;
            if (layered ? deeper && draw <= rate : !deeper) {
                es_put_bytes(ends, (int64_t[]){pair.key[end], edges}, 2 * sizeof(int64_t));
            }
        }
    }
}

/* False where the sketch does not know it. */
static bool find_degree(const sources *state, int64_t key, double *degree, double *variance) {
    const es_sketch_view *view = state->view;
    const es_entry *sampled = es_entries_find(&view->vertices, key);
    const es_entry *end = sampled ? NULL : es_entries_find(&view->ends, key);
    if (sampled) {
        *degree = (double)es_degree_in(sampled->count, ES_TOTAL);
        *variance = 0;
    } else if (end && state->degrees->end_degrees) {
        *degree = (double)state->degrees->end_degrees[end - view->ends.items];
        *variance = state->degrees->noise.variance;
    }
    return !view->negative && (sampled || (end && state->degrees->end_degrees));
}

static size_t class_of(double count) {
    return (size_t)fmin(ES_COUNT_CLASSES - 1, log2(fmax(1, count)));
}

double es_unexplained_variance(const es_neighbour_counts *all, double count) {
    return all->unexplained[class_of(count)];
}

static double rate_of(const sources *state, int64_t key) {
    return fmax(layered_rate(state, key), state->view->pair_rate);
}

/* A vertex's few sampled pairs seldom include its most repeated ones. So its pairs are taken to
 * differ at least as much as those of the vertices like it do. */
static es_neighbour_count read_vertex(const sources *state, const es_neighbour_counts *all,
                                      int64_t key, sums seen) {
    const double rate = rate_of(state, key);
    const double spread = (1 - rate) / (rate * rate);
    es_neighbour_count result = {key,        depth_of(state, key), rate,
                                 seen.pairs, seen.pairs / rate,    spread * seen.pairs,
                                 INFINITY};
    double degree = 0;
    double noise = 0;
    if (rate >= 1 || !find_degree(state, key, &degree, &noise)) {
        return result;
    }
    const double mean = seen.edges / seen.pairs;
    const double mean_square = fmax(seen.squares / seen.pairs,
                                    mean * mean / (1 - es_unexplained_variance(all, result.count)));
    /* Judged by the pairs to expect, where those are more than were seen. */
    const double pairs =
        fmax(seen.pairs, fmin(rate * degree / mean, seen.pairs + (2 * sqrt(seen.pairs)) + 2));
    const double covariance = spread * pairs * mean;
    const double variance = noise + (spread * pairs * mean_square);
    const double residual = degree - (seen.edges / rate);
    if (fabs(residual) <= ES_MAX_RESIDUAL_DEVIATIONS * sqrt(variance)) {
        const double slope = covariance / variance;
        result.count = fmax(seen.pairs, result.count + (slope * residual));
        result.variance = fmax(0, (spread * pairs) - (slope * covariance));
    }
    const double above =
        noise > 0 ? (double)(state->degrees->noise.median - state->degrees->noise.low) : 0;
    result.most = fmax(seen.pairs, degree + above - (seen.edges - seen.pairs));
    result.count = fmin(result.count, result.most);
    return result;
}

/* Adds up the vertex at `*at`, and moves past it. */
static sums sum_vertex(int64_t (*ends)[2], size_t count, size_t *at) {
    sums seen = {0};
    for (const int64_t key = ends[*at][0]; *at < count && ends[*at][0] == key; ++*at) {
        const double edges = (double)ends[*at][1];
        seen = (sums){seen.pairs + 1, seen.edges + edges, seen.squares + (edges * edges)};
    }
    return seen;
}

/* The variance of the edges within a vertex's pairs, over their squared mean, pooled by class. A
 * class with few pairs is filled up from those below, whose spread counts double for each step: a
 * vertex twice the size sends twice the edges along its few most repeated pairs, and its own
 * sample is likely to miss them all. Returns the number of vertices. */
static size_t pool_classes(const sources *state, int64_t (*ends)[2], size_t count,
                           es_neighbour_counts *all) {
    double freedoms[ES_COUNT_CLASSES] = {0};
    double spreads[ES_COUNT_CLASSES] = {0};
    size_t vertices = 0;
    for (size_t i = 0; i < count; vertices++) {
        const double rate = rate_of(state, ends[i][0]);
        const sums seen = sum_vertex(ends, count, &i);
        const double mean = seen.edges / seen.pairs;
        freedoms[class_of(seen.pairs / rate)] += seen.pairs - 1;
        spreads[class_of(seen.pairs / rate)] +=
            fmax(0, (seen.squares / (mean * mean)) - seen.pairs);
    }
    for (size_t class = 0; class < ES_COUNT_CLASSES; class ++) {
        double freedom = 0;
        double spread = 0;
        for (size_t below = class + 1; below-- > 0 && freedom < ES_POOLED_PAIRS;) {
            freedom += freedoms[below];
            spread += ldexp(spreads[below], (int)(class - below));
        }
        all->unexplained[class] = freedom > 0 ? spread / (spread + freedom) : 0.5;
    }
    return vertices;
}

static bool read_all(const sources *state, int64_t (*ends)[2], size_t count,
                     es_neighbour_counts *all) {
    if (!es_sort_records(ends, count, 2, 1, NULL) || !es_sort_records(ends, count, 2, 0, NULL)) {
        return false;
    }
    all->items = es_allocate(pool_classes(state, ends, count, all), sizeof *all->items, NULL);
    for (size_t i = 0; all->items && i < count;) {
        const int64_t key = ends[i][0];
        all->items[all->count++] = read_vertex(state, all, key, sum_vertex(ends, count, &i));
    }
    return all->items != NULL;
}

bool es_neighbour_counts_estimate(es_neighbour_counts *all, es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    sources state = {view, es_total_degrees(context), view->parts[ES_PART_LAYERED_SAMPLE]};
    *all = (es_neighbour_counts){.layer_rate = es_sample_rate(state.layered)};
    es_buffer ends = {0};
    list_ends(&state, &state.layered->table, true, &ends);
    list_ends(&state, &view->pair_sample->table, false, &ends);
    const bool done =
        state.degrees && !ends.failed &&
        read_all(&state, (int64_t(*)[2])ends.data, ends.size / (2 * sizeof(int64_t)), all);
    es_buffer_release(&ends);
    return done;
}
