/* The second pass: choosing which vertices to count, counting them, and summing over them.
 *
 * A vertex that the counters cannot rule out as large is counted with certainty, and has the weight
 * 1. Each of the others is reached in two independent ways: as a sampled vertex, or through its
 * sampled edges, where an end stands for 1 / degree of a vertex (the active vertex sampling of
 * Bishnu, Chanda and Mishra, section 5). The first is better for small degrees and the second for
 * large ones, so each degree mixes them by their variances. */
#include "estimate/second_pass.h"

#include "base/hash.h"
#include "base/sort.h"
#include "sketch/catalog.h"
#include "sketch/sketch.h"
#include "statistics/calibration.h"

#include <math.h>
#include <stdlib.h>

static int64_t bucket_load(const es_degree_counters *counters, size_t bucket) {
    const int64_t counts[] = {es_cell(&counters->cells, 2 * bucket),
                              es_cell(&counters->cells, (2 * bucket) + 1)};
    return es_degree_in(counts, ES_TOTAL);
}

/* A vertex's buckets each hold at least its degree. The sampled vertices show how high a threshold
 * it takes for few enough to pass in all rows. */
static bool choose_threshold(es_recount *recount, const es_sketch_view *view, es_error *error) {
    const es_entries *sampled = &view->vertices;
    es_sorted_list upper_bounds = {es_allocate(sampled->count, sizeof(int64_t), error),
                                   sampled->count};
    for (size_t i = 0; upper_bounds.values && i < sampled->count; i++) {
        const es_buckets buckets = es_counters_buckets(recount->counters, sampled->items[i].key[0]);
        upper_bounds.values[i] = INT64_MAX;
        for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
            const int64_t load = bucket_load(recount->counters, buckets.in_row[row]);
            upper_bounds.values[i] = load < upper_bounds.values[i] ? load : upper_bounds.values[i];
        }
    }
    const bool done = upper_bounds.values && es_sort(&upper_bounds, error);
    const double room =
        (double)recount->sketch->settings.sketch_bytes / ES_BYTES_PER_CERTAIN_VERTEX;
    const int64_t first_out =
        done ? es_kth_largest(&upper_bounds, (size_t)(room * view->vertex_rate) + 1) : 0;
    recount->threshold = view->vertex_rate >= 1 || first_out < 0 ? 1 : first_out + 1;
    free(upper_bounds.values);
    return done;
}

static bool choose_vertices(es_recount *recount, const es_sketch_view *view, es_error *error) {
    const size_t buckets = recount->counters->cells.count / 2;
    recount->heavy_buckets = es_allocate(buckets, 1, error);
    if (!recount->heavy_buckets || !choose_threshold(recount, view, error)) {
        return false;
    }
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        recount->heavy_buckets[bucket] =
            bucket_load(recount->counters, bucket) >= recount->threshold;
    }
    for (size_t i = 0; i < view->ends.count; i++) {
        int64_t *mark = es_table_find_or_add(&recount->ends, view->ends.items[i].key, error);
        if (!mark) {
            return false;
        }
        mark[0] = 1;
    }
    return true;
}

es_recount *es_recount_new(const es_sketch *sketch, es_error *error) {
    if (!(es_settings_parts(&sketch->settings) & ES_BIT(ES_PART_DEGREE_COUNTERS))) {
        es_fail(
            error, ES_ERROR_ARGUMENT,
            "a second pass serves the estimators degree, moments and dicut, and none is chosen");
        return NULL;
    }
    es_recount *recount = es_allocate(1, sizeof *recount, error);
    if (!recount) {
        return NULL;
    }
    sketch = recount->sketch = es_sketch_with_parts(sketch, ES_FOR_ANYTHING, &recount->copy, error);
    if (!sketch) {
        es_recount_free(recount);
        return NULL;
    }
    recount->counters = sketch->parts[ES_PART_DEGREE_COUNTERS];
    es_table_init(&recount->ends, 1);
    es_table_init(&recount->counts, 1);
    es_sketch_view view;
    const bool done = (es_sketch_view_init(&view, sketch->parts) || es_fail_memory(error)) &&
                      choose_vertices(recount, &view, error);
    es_sketch_view_release(&view);
    if (!done) {
        es_recount_free(recount);
        return NULL;
    }
    return recount;
}

void es_recount_free(es_recount *recount) {
    if (recount) {
        es_table_release(&recount->ends);
        es_table_release(&recount->counts);
        es_labels_release(&recount->labels);
        es_sketch_free(recount->copy);
        free(recount->heavy_buckets);
        free(recount);
    }
}

static bool count_end(es_recount *recount, const es_edge_block *block, size_t edge, size_t end,
                      es_error *error) {
    const int64_t key = block->key[end][edge];
    if (!block->delta[edge] ||
        !(es_recount_always_counts(recount, key) || es_table_find(&recount->ends, &key))) {
        return true;
    }
    int64_t *counts = es_table_find_or_add(&recount->counts, &key, error);
    if (!counts) {
        return false;
    }
    if (__builtin_add_overflow(counts[end], block->delta[edge], &counts[end])) {
        return es_fail_overflow(error);
    }
    if (!counts[ES_OUT] && !counts[ES_IN]) {
        es_table_remove(&recount->counts, counts);
        return true;
    }
    if (!es_key_is_text(key) || es_degree_in(counts, ES_TOTAL) < recount->threshold ||
        es_labels_find(&recount->labels, key).text) {
        return true;
    }
    es_label labels[2];
    es_edge_block_labels(block, edge, labels);
    return es_labels_ref(&recount->labels, key, labels[end], error);
}

bool es_recount_update(es_recount *recount, const es_batch *batch, es_error *error) {
    if (recount->failed) {
        return es_fail(error, ES_ERROR_ARGUMENT, "the recount is unusable since an update failed");
    }
    es_edge_block block;
    es_edge_block_init(&block, recount->sketch->kernels, recount->sketch->settings.seed);
    for (size_t start = 0; start < batch->size && !recount->failed; start += ES_BLOCK_EDGES) {
        es_edge_block_fill(&block, batch, start);
        recount->failed = !es_totals_type.update(&recount->totals, &block, error);
        for (size_t i = 0; i < 2 * block.count && !recount->failed; i++) {
            recount->failed = !count_end(recount, &block, i / 2, i % 2, error);
        }
    }
    return !recount->failed;
}

/* ---- From the counts to weighted sums ---- */

bool es_recount_always_counts(const es_recount *recount, int64_t key) {
    if (recount->threshold == 1) {
        return true;
    }
    const es_buckets buckets = es_counters_buckets(recount->counters, key);
    bool certain = true;
    for (size_t row = 0; certain && row < ES_COUNTER_ROWS; row++) {
        certain = recount->heavy_buckets[buckets.in_row[row]];
    }
    return certain;
}

static double degree_of(const int64_t counts[2]) {
    return (double)es_degree_in(counts, ES_TOTAL);
}

/* The vertex sample's part in the mixture. Any share gives the right mean. */
static double vertex_share(const es_second_pass *second_pass, double degree) {
    const double by_vertex = (1 - second_pass->vertex_rate) / second_pass->vertex_rate;
    const double by_edges = (1 - second_pass->pair_rate) / second_pass->pair_rate *
                            fmin(1, second_pass->pair_edges / degree);
    return by_vertex > 0 ? by_edges / (by_vertex + by_edges) : 1;
}

double es_second_pass_unit_variance(const es_second_pass *second_pass, double degree) {
    return vertex_share(second_pass, degree) * (1 - second_pass->vertex_rate) /
           second_pass->vertex_rate;
}

static double edges_per_pair(const es_sampled_graph *graph) {
    double edges = 0;
    double squares = 0;
    for (size_t i = 0; i < graph->link_count; i++) {
        edges += es_link_weight(&graph->links[i]);
        squares += pow(es_link_weight(&graph->links[i]), 2);
    }
    return edges > 0 ? squares / edges : INFINITY;
}

static void add_vertex(es_second_pass *second_pass, const es_entry *entry, double weight) {
    second_pass->vertices[second_pass->vertex_count++] =
        (es_weighted_vertex){entry->key[0], {entry->count[0], entry->count[1]}, weight};
}

static void list_vertices(es_second_pass *second_pass, const es_entries *counted,
                          const es_entries *sampled) {
    for (size_t i = 0; i < counted->count; i++) {
        const es_entry *entry = &counted->items[i];
        second_pass->negative |= entry->count[ES_OUT] < 0 || entry->count[ES_IN] < 0;
        if (es_recount_always_counts(second_pass->recount, entry->key[0])) {
            add_vertex(second_pass, entry, 1);
        }
    }
    second_pass->certain_count = second_pass->vertex_count;
    for (size_t i = 0; i < sampled->count; i++) {
        const es_entry *entry = &sampled->items[i];
        if (!es_recount_always_counts(second_pass->recount, entry->key[0])) {
            add_vertex(second_pass, entry,
                       vertex_share(second_pass, degree_of(entry->count)) /
                           second_pass->vertex_rate);
        }
    }
}

static void list_ends(es_second_pass *second_pass, const es_entries *counted,
                      const es_entries *ends) {
    for (size_t i = 0; i < ends->count; i++) {
        const es_entry *entry = es_entries_find(counted, ends->items[i].key[0]);
        if (!entry) {
            second_pass->negative = true;
            continue;
        }
        const double degree = fmax(1, degree_of(entry->count));
        const double share = es_recount_always_counts(second_pass->recount, entry->key[0])
                                 ? 0
                                 : 1 - vertex_share(second_pass, degree);
        second_pass->ends[i] = (es_weighted_vertex){entry->key[0],
                                                    {entry->count[0], entry->count[1]},
                                                    share / (second_pass->pair_rate * degree)};
    }
}

es_second_pass *es_second_pass_new(const es_recount *recount, const es_sketch_view *view,
                                   const es_sampled_graph *graph) {
    es_second_pass *second_pass = es_allocate(1, sizeof *second_pass, NULL);
    es_entries counted = {0};
    if (!second_pass || !es_table_sorted(&recount->counts, &counted, NULL)) {
        free(second_pass);
        return NULL;
    }
    *second_pass = (es_second_pass){
        .recount = recount,
        .graph = graph,
        .vertices =
            es_allocate(counted.count + view->vertices.count, sizeof(es_weighted_vertex), NULL),
        .ends = es_allocate(view->ends.count, sizeof(es_weighted_vertex), NULL),
        .vertex_rate = view->vertex_rate,
        .pair_rate = view->pair_rate,
        .pair_edges = edges_per_pair(graph),
        .negative = view->negative,
    };
    if (second_pass->vertices && second_pass->ends) {
        list_vertices(second_pass, &counted, &view->vertices);
        list_ends(second_pass, &counted, &view->ends);
    } else {
        es_second_pass_free(second_pass);
        second_pass = NULL;
    }
    free(counted.items);
    return second_pass;
}

void es_second_pass_free(es_second_pass *second_pass) {
    if (second_pass) {
        free(second_pass->vertices);
        free(second_pass->ends);
        free(second_pass);
    }
}

es_weighted_sum es_second_pass_sum(const es_second_pass *second_pass, es_vertex_function *function,
                                   double parameter) {
    es_weighted_sum sum = {0};
    for (size_t i = 0; i < second_pass->vertex_count; i++) {
        const es_weighted_vertex *vertex = &second_pass->vertices[i];
        const double term = vertex->weight * function(vertex->counts, parameter);
        if (i < second_pass->certain_count) {
            sum.certain += term;
        } else {
            sum.sampled += term;
            sum.variance += (1 - second_pass->vertex_rate) * term * term;
        }
    }
    for (size_t i = 0; i < second_pass->graph->link_count; i++) {
        const es_link *link = &second_pass->graph->links[i];
        double term = 0;
        for (size_t side = 0; side < 2; side++) {
            const es_weighted_vertex *end = &second_pass->ends[link->ends[side]];
            term += es_link_weight(link) * end->weight * function(end->counts, parameter);
        }
        sum.sampled += term;
        sum.variance += (1 - second_pass->pair_rate) * term * term;
    }
    return sum;
}

/* A score interval, as for any count from a sample, which keeps its coverage where few were
 * seen. */
es_figure es_weighted_sum_figure(es_weighted_sum sum, double unit) {
    const double value = sum.certain + sum.sampled;
    const double shift = ES_Z95 * ES_Z95 * unit / 2;
    const double margin = sqrt((ES_Z95 * ES_Z95 * sum.variance) + (shift * shift));
    return (es_figure){value, fmax(sum.certain, value + shift - margin), value + shift + margin,
                       margin == 0};
}

static double power_of(const int64_t counts[2], double power) {
    return pow(degree_of(counts), power);
}

es_figure es_second_pass_moment(const es_second_pass *second_pass, double power) {
    /* The largest vertex that can have been missed. */
    const double degree = (double)second_pass->recount->threshold - 1;
    return es_weighted_sum_figure(
        es_second_pass_sum(second_pass, power_of, power),
        degree > 0
            ? es_second_pass_unit_variance(second_pass, power > 0 ? degree : 1) * pow(degree, power)
            : 0);
}

es_figure es_second_pass_largest_degree(const es_second_pass *second_pass, double seen) {
    const double unseen = (double)second_pass->recount->threshold - 1;
    return (es_figure){seen, seen, fmax(seen, unseen), seen >= unseen};
}

es_figure es_second_pass_extreme_degree(const es_second_pass *second_pass, bool largest) {
    double seen = 0;
    for (size_t i = 0; i < second_pass->vertex_count; i++) {
        const double degree = degree_of(second_pass->vertices[i].counts);
        seen = i == 0 || (degree > seen) == largest ? degree : seen;
    }
    if (largest) {
        return es_second_pass_largest_degree(second_pass, seen);
    }
    const double low = second_pass->recount->threshold == 1 ? seen : 1;
    return (es_figure){seen, low, seen, low == seen};
}
