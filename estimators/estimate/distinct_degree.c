/* How many vertices have at least each number of different neighbours, and which have the most?
 *
 * A shallow layer of the layered sample has few vertices and knows them well; a deep one has many,
 * and knows only the large ones. Each point of the curve is read from the layer at which those two
 * errors are least together. */
#include "estimate/ccdh.h"
#include "estimate/estimators.h"
#include "estimate/neighbour_counts.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_LAYERS = 60 };
/* With fewer pairs expected, a vertex too often has none, and is not seen at all. */
#define LEAST_PAIRS 4.0
/* On a falling curve, an error in the count weighs less than the same one in the degree. */
#define COUNT_WEIGHT 0.6

typedef struct layer {
    double depth; /* it has the vertices up to this depth, which is thus their rate */
    double rate;  /* of the pairs of its deepest vertices */
    es_sorted counts;
} layer;

typedef struct layers {
    const es_degrees *degrees;
    const es_neighbourhoods *all;
    layer items[MAX_LAYERS];
    size_t count;
} layers;

static bool fill_layers(layers *stack, const es_neighbourhoods *all, double pair_rate) {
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
static double blur_of(const layers *stack, const layer *from, double degree) {
    const double plain = (1 - from->rate) / (from->rate * degree);
    const double noise =
        from->depth <= stack->degrees->vertex_rate ? 0 : stack->degrees->noise.variance;
    const double reading = noise / (degree * degree);
    const double kept = plain > 0 ? reading / (reading + plain) : 0;
    const double unexplained = es_unexplained(stack->all, degree);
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
    while (usable < stack->count &&
           (stack->items[usable].rate >= 1 || stack->items[usable].rate * degree >= LEAST_PAIRS)) {
        usable++;
    }
    /* One rough count serves for all layers. Judged by its own, a layer would be chosen for being
     * high. */
    const double rough = count_in(&stack->items[usable - 1], degree).value;
    const layer *best = &stack->items[0];
    double least_error = INFINITY;
    for (const layer *from = stack->items; from < stack->items + usable; from++) {
        const double error = (COUNT_WEIGHT * (1 - from->depth) / ((rough + 1) * from->depth)) +
                             blur_of(stack, from, degree);
        if (error <= least_error) {
            least_error = error;
            best = from;
        }
    }
    const es_figure count = count_in(best, degree);
    const double blur = 1 + (1.5 * sqrt(blur_of(stack, best, degree)));
    const double missed = pow(1 - best->rate, degree);
    return (es_figure){count.value, count_in(best, degree * blur).low,
                       count_in(best, degree / blur).high / (1 - missed),
                       count.exact && best->rate >= 1};
}

static int compare_counts(const void *left, const void *right) {
    const es_neighbours *one = left;
    const es_neighbours *other = right;
    if (one->count != other->count) {
        return one->count > other->count ? -1 : 1;
    }
    return (one->key > other->key) - (one->key < other->key);
}

/* The highest of several about equal counts has more than its share of noise, so its interval
 * reaches further down the more rivals it has. */
static es_figure ranked_count(const es_neighbourhoods *all, size_t rank) {
    const es_neighbours *vertex = &all->items[rank];
    if (vertex->rate >= 1) {
        return es_exactly(vertex->count);
    }
    const double deviation = sqrt(vertex->variance);
    size_t rivals = 1;
    while (rank + rivals < all->count &&
           all->items[rank + rivals].count > vertex->count - (2 * ES_Z95 * deviation)) {
        rivals++;
    }
    const double below = sqrt((ES_Z95 * ES_Z95) + (2 * log((double)rivals))) * deviation;
    /* For few pairs the deviation is itself uncertain, and most so upwards. */
    const double above =
        (ES_Z95 * deviation) + (ES_Z95 * ES_Z95 / 2 * vertex->variance / vertex->count);
    return (es_figure){vertex->count, fmax(vertex->seen, vertex->count - below),
                       fmin(vertex->most, vertex->count + above), false};
}

/* A vertex with few sampled pairs may owe its rank to luck alone. */
static bool stands_out(const es_neighbourhoods *all, size_t rank) {
    const es_figure count = ranked_count(all, rank);
    return count.exact || (all->items[rank].seen >= LEAST_PAIRS && count.low >= count.value / 2);
}

static es_figure largest_count(const es_neighbourhoods *all, double pair_rate, bool whole) {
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

static json_t *hubs_json(es_inquiry *inquiry, const es_neighbourhoods *all) {
    json_t *hubs = json_array();
    size_t nameless = 0;
    size_t rank = 0;
    for (; rank < all->count && rank < inquiry->options->hubs && stands_out(all, rank); rank++) {
        hubs = es_json_append(
            hubs, es_hub_json(inquiry, &all->items[rank].key, ranked_count(all, rank), &nameless));
    }
    es_note_nameless(inquiry, nameless, "distinct degree");
    if (rank < all->count && rank < inquiry->options->hubs) {
        es_note(inquiry,
                "%s hubs by distinct degree stand out of the sketch's noise. A larger sketch "
                "resolves more.",
                rank ? "No further" : "No");
    }
    return hubs;
}

json_t *es_estimate_distinct_degree(es_inquiry *inquiry) {
    const double pair_rate = inquiry->evidence.pair_rate;
    es_neighbourhoods all;
    layers stack = {0};
    json_t *json = NULL;
    if (es_neighbourhoods_read(&all, inquiry) && fill_layers(&stack, &all, pair_rate)) {
        stack.degrees = es_inquiry_degrees(inquiry);
        stack.all = &all;
        qsort(all.items, all.count, sizeof *all.items, compare_counts);
        const bool whole = pair_rate >= 1 || all.layer_rate >= 1;
        const es_curve curve = {count_at, &stack, largest_count(&all, pair_rate, whole)};
        json = es_json_with(es_curve_json(&curve), "hubs", hubs_json(inquiry, &all));
    }
    for (size_t i = 0; i < stack.count; i++) {
        free(stack.items[i].counts.values);
    }
    free(all.items);
    return json;
}
