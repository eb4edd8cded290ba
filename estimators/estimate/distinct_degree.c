/* How many vertices have at least each number of different neighbours, and which have the most?
 *
 * A shallow layer of the layered sample has few vertices and knows them well; a deep one has many,
 * and knows only the large ones. Each point of the curve is read from the layer at which those two
 * errors are least together.
 *
 * The layers are those of Saxena, Singer, Sudan and Velusamy (section 1.5.2). */
#include "estimate/ccdh.h"
#include "estimate/estimators.h"
#include "estimate/neighbour_counts.h"
#include "statistics/calibration.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_LAYERS = 60 };

typedef struct layer {
    double depth; /* it has the vertices up to this depth, which is thus their rate */
    double rate;  /* of the pairs of its deepest vertices */
    es_sorted_list counts;
} layer;

typedef struct layers {
    const es_degrees *degrees;
    const es_neighbour_counts *all;
    layer items[MAX_LAYERS];
    size_t count;
} layers;

static bool fill_layers(layers *stack, const es_neighbour_counts *all, double pair_rate) {
    for (double depth = all->layer_rate; stack->count < MAX_LAYERS; depth *= 2) {
        layer *next = &stack->items[stack->count++];
        /* Once the pair sample is as good, going deeper costs nothing. */
        next->rate = fmax(all->layer_rate / fmin(depth, 1), pair_rate);
        next->depth = next->rate > pair_rate ? fmin(depth, 1) : 1;
        size_t members = 0;
        for (size_t i = 0; i < all->count; i++) {
            members += all->items[i].depth <= next->depth;
        }
        next->counts.values = es_allocate(members, sizeof(int64_t), NULL);
        for (size_t i = 0; next->counts.values && i < all->count; i++) {
            if (all->items[i].depth <= next->depth) {
                next->counts.values[next->counts.count++] =
                    llround(fmin(all->items[i].count, 0x1p60));
            }
        }
        if (!next->counts.values || !es_sort(&next->counts, NULL)) {
            return false;
        }
        if (next->depth >= 1) {
            break;
        }
    }
    return true;
}

/* The relative variance of a count of this size, for the layer's deepest vertices. */
static double count_variance(const layers *stack, const layer *from, double degree) {
    const double plain = (1 - from->rate) / (from->rate * degree);
    const double noise =
        from->depth <= stack->degrees->vertex_rate ? 0 : stack->degrees->noise.variance;
    const double counter_variance = noise / (degree * degree);
    const double kept = plain > 0 ? counter_variance / (counter_variance + plain) : 0;
    const double unexplained = es_unexplained_variance(stack->all, degree);
    return plain * (unexplained + ((1 - unexplained) * kept));
}

static es_figure count_in(const layer *from, double degree) {
    return es_scale_up(es_count_at_least(&from->counts, llround(fmin(degree, 0x1p61))),
                       from->depth);
}

static es_figure count_at(const void *context, int64_t least) {
    const layers *stack = context;
    const double degree = (double)least;
    size_t usable = 1;
    while (usable < stack->count && (stack->items[usable].rate >= 1 ||
                                     stack->items[usable].rate * degree >= ES_MIN_LAYER_PAIRS)) {
        usable++;
    }
    /* One rough count serves for all layers. Judged by its own, a layer would be chosen for being
     * high. */
    const double rough = count_in(&stack->items[usable - 1], degree).value;
    const layer *best = &stack->items[0];
    double least_error = INFINITY;
    for (const layer *from = stack->items; from < stack->items + usable; from++) {
        const double error =
            (ES_COUNT_ERROR_WEIGHT * (1 - from->depth) / ((rough + 1) * from->depth)) +
            count_variance(stack, from, degree);
        if (error <= least_error) {
            least_error = error;
            best = from;
        }
    }
    const es_figure count = count_in(best, degree);
    const double stretch = 1 + (ES_DEGREE_STRETCH * sqrt(count_variance(stack, best, degree)));
    const double missed = pow(1 - best->rate, degree);
    return (es_figure){count.value, count_in(best, degree * stretch).low,
                       count_in(best, degree / stretch).high / (1 - missed),
                       count.exact && best->rate >= 1};
}

static int compare_counts(const void *left, const void *right) {
    const es_neighbour_count *one = left;
    const es_neighbour_count *other = right;
    if (one->count != other->count) {
        return one->count > other->count ? -1 : 1;
    }
    return (one->key > other->key) - (one->key < other->key);
}

/* The highest of several about equal counts has more than its share of noise, so its interval
 * reaches further down the more near ties it has. */
static es_figure ranked_count(const es_neighbour_counts *all, size_t rank) {
    const es_neighbour_count *vertex = &all->items[rank];
    if (vertex->rate >= 1) {
        return es_exactly(vertex->count);
    }
    const double deviation = sqrt(vertex->variance);
    size_t near_ties = 1;
    while (rank + near_ties < all->count &&
           all->items[rank + near_ties].count > vertex->count - (2 * ES_Z95 * deviation)) {
        near_ties++;
    }
    const double below = sqrt((ES_Z95 * ES_Z95) + (2 * log((double)near_ties))) * deviation;
    /* For few pairs the deviation is itself uncertain, and most so upwards. */
    const double above =
        (ES_Z95 * deviation) + (ES_Z95 * ES_Z95 / 2 * vertex->variance / vertex->count);
    return (es_figure){vertex->count, fmax(vertex->seen, vertex->count - below),
                       fmin(vertex->most, vertex->count + above), false};
}

/* A vertex with few sampled pairs may owe its rank to luck alone. */
static bool stands_out(const es_neighbour_counts *all, size_t rank) {
    const es_figure count = ranked_count(all, rank);
    return count.exact ||
           (all->items[rank].seen >= ES_MIN_LAYER_PAIRS && count.low >= count.value / 2);
}

static es_figure largest_count(const es_neighbour_counts *all, double pair_rate, bool whole) {
    /* A vertex with more neighbours than this would have shown. */
    es_figure largest = {0, 0, whole ? 0 : es_scale_up(0, fmax(pair_rate, all->layer_rate)).high,
                         whole};
    for (size_t rank = 0; rank < all->count && rank < ES_MAX_HUBS; rank++) {
        const es_figure count = ranked_count(all, rank);
        /* Luck cannot lift a count above a degree that is known. */
        const bool credible = stands_out(all, rank) || isfinite(all->items[rank].most);
        largest.value = fmax(largest.value, credible ? count.value : 0);
        largest.low = fmax(largest.low, rank == 0 ? count.low : 0);
        largest.high = fmax(largest.high,
                            rank == 0 || count.exact || all->items[0].rate >= 1 ? count.high : 0);
    }
    for (size_t i = 0; i < all->count; i++) {
        largest.low = fmax(largest.low, all->items[i].seen);
    }
    largest.value = fmax(largest.value, largest.low);
    return largest;
}

static json_t *hubs_json(es_estimator_context *context, const es_neighbour_counts *all) {
    json_t *hubs = json_array();
    size_t unnamed = 0;
    size_t rank = 0;
    for (; rank < all->count && rank < context->options->hubs && stands_out(all, rank); rank++) {
        hubs = es_json_append(
            hubs, es_hub_json(context, &all->items[rank].key, ranked_count(all, rank), &unnamed));
    }
    es_note_unnamed_hubs(context, unnamed, "distinct degree");
    if (rank < all->count && rank < context->options->hubs) {
        es_note(context,
                "%s hubs by distinct degree stand out of the sketch's noise. A larger sketch "
                "resolves more.",
                rank ? "No further" : "No");
    }
    return hubs;
}

json_t *es_estimate_distinct_degree(es_estimator_context *context) {
    const double pair_rate = context->view.pair_rate;
    es_neighbour_counts all;
    layers stack = {0};
    json_t *json = NULL;
    if (es_neighbour_counts_estimate(&all, context) && fill_layers(&stack, &all, pair_rate)) {
        stack.degrees = es_total_degrees(context);
        stack.all = &all;
        qsort(all.items, all.count, sizeof *all.items, compare_counts);
        const bool whole = pair_rate >= 1 || all.layer_rate >= 1;
        const es_ccdh curve = {count_at, &stack, largest_count(&all, pair_rate, whole)};
        json = es_json_with(es_ccdh_json(&curve), "hubs", hubs_json(context, &all));
    }
    for (size_t i = 0; i < stack.count; i++) {
        free(stack.items[i].counts.values);
    }
    free(all.items);
    return json;
}
