/* Finds the heavy hitters by point queries on a Count-Min sketch (Cormode and Muthukrishnan).
 *
 * The counters know degrees but no keys. The pair sample knows keys, and most likely those of large
 * vertices. So each end of a sampled pair is a candidate, and is looked up in the counters. The
 * sampled vertices' degrees are known exactly, and are first subtracted from the buckets. */
#include "estimate/heavy_hitters.h"

#include "base/huge_pages.h"
#include "statistics/calibration.h"

#include <math.h>
#include <stdlib.h>

typedef struct heavy_search {
    const es_sketch_view *view;
    es_direction direction;
    es_degrees *degrees;
    int64_t *loads;              /* of every bucket, without what is accounted for */
    int64_t *sampled_estimate;   /* for each sampled vertex; 0 unless it is a candidate */
    es_sorted_list true_degrees; /* the true degrees of the sampled candidates */
} heavy_search;

static bool reserve(es_sorted_list *list, size_t capacity) {
    list->values = es_allocate_large(capacity, sizeof *list->values, NULL);
    return list->values != NULL;
}

static void push(es_sorted_list *list, int64_t value) {
    list->values[list->count++] = value;
}

static inline void subtract_vertex(int64_t *loads, es_buckets buckets, int64_t degree) {
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        loads[buckets.in_row[row]] = es_clamp_degree(loads[buckets.in_row[row]] - degree);
    }
}

static inline int64_t count_min(const int64_t *loads, es_buckets buckets) {
    int64_t least = INT64_MAX;
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        least = loads[buckets.in_row[row]] < least ? loads[buckets.in_row[row]] : least;
    }
    return least;
}

static void copy_loads(es_cells cells, es_direction direction, int64_t *restrict loads) {
    if (cells.cell_bytes == sizeof(int64_t)) {
        for (size_t bucket = 0; bucket < cells.count / 2; bucket++) {
            loads[bucket] = es_degree_in((const int64_t *)cells.data + (2 * bucket), direction);
        }
        return;
    }
    /* Narrow cells need no clamping. */
    const int64_t out = direction == ES_IN ? 0 : -1;
    const int64_t in = direction == ES_OUT ? 0 : -1;
    for (size_t bucket = 0; bucket < cells.count / 2; bucket++) {
        loads[bucket] =
            (es_cell(&cells, 2 * bucket) & out) + (es_cell(&cells, (2 * bucket) + 1) & in);
    }
}

static bool read_loads(heavy_search *state) {
    const es_cells *cells = &state->view->counters->cells;
    const es_entries *vertices = &state->view->vertices;
    const size_t buckets = cells->count / 2;
    state->degrees->width = buckets / ES_COUNTER_ROWS;
    state->loads = es_allocate_large(buckets, sizeof *state->loads, NULL);
    if (!state->loads) {
        return false;
    }
    copy_loads(*cells, state->direction, state->loads);
    for (size_t i = 0; i < vertices->count; i++) {
        const es_entry *vertex = &vertices->items[i];
        es_prefetch_buckets(&state->view->vertex_buckets[i], state->loads, sizeof *state->loads);
        subtract_vertex(state->loads, state->view->vertex_buckets[i],
                        es_degree_in(vertex->count, state->direction));
    }
    return es_noise_init(&state->degrees->noise, state->loads, buckets);
}

static bool read_candidates(heavy_search *state) {
    const es_entries *ends = &state->view->ends;
    const es_entries *vertices = &state->view->vertices;
    es_degrees *degrees = state->degrees;
    degrees->end_degrees = es_allocate_large(ends->count, sizeof *degrees->end_degrees, NULL);
    state->sampled_estimate = es_allocate(vertices->count, sizeof *state->sampled_estimate, NULL);
    if (!degrees->end_degrees || !state->sampled_estimate ||
        !reserve(&degrees->light, vertices->count) || !reserve(&degrees->estimates, ends->count) ||
        !reserve(&degrees->sampled_estimates, vertices->count) ||
        !reserve(&degrees->confirmed, vertices->count) ||
        !reserve(&degrees->non_candidates, vertices->count) ||
        !reserve(&state->true_degrees, vertices->count)) {
        return false;
    }
    for (size_t i = 0; i < ends->count; i++) {
        es_prefetch_buckets(&state->view->end_buckets[i], state->loads, sizeof *state->loads);
        degrees->end_degrees[i] =
            count_min(state->loads, state->view->end_buckets[i]) - degrees->noise.median;
        push(&degrees->estimates, degrees->end_degrees[i]);
    }
    for (size_t i = 0, end = 0; i < vertices->count; i++) {
        const int64_t key = vertices->items[i].key[0];
        const int64_t true_degree = es_degree_in(vertices->items[i].count, state->direction);
        if (!es_entries_seek(ends, key, &end)) {
            push(&degrees->non_candidates, true_degree);
            continue;
        }
        const int64_t estimate = degrees->estimates.values[end] + true_degree;
        degrees->estimates.values[end] = state->sampled_estimate[i] = estimate;
        degrees->end_degrees[end] = 0; /* it becomes heavy by its true degree, if at all */
        push(&degrees->sampled_estimates, estimate);
        push(&degrees->confirmed, estimate < true_degree ? estimate : true_degree);
        push(&state->true_degrees, true_degree);
    }
    return es_sort(&degrees->estimates, NULL) && es_sort(&degrees->sampled_estimates, NULL) &&
           es_sort(&degrees->confirmed, NULL) && es_sort(&degrees->non_candidates, NULL) &&
           es_sort(&state->true_degrees, NULL);
}

/* How many false positives to expect among the candidates, judged from the sampled ones, and at
 * least as many as if all candidates had no edges at all. */
static double expected_false_positives(const heavy_search *state, int64_t degree) {
    const es_counter_noise *noise = &state->degrees->noise;
    const es_sorted_list *true_degrees = &state->true_degrees;
    double sampled = 0;
    for (size_t i = 0; i < true_degrees->count && (double)true_degrees->values[i] <=
                                                      ES_FALSE_POSITIVE_SHARE * (double)degree;) {
        const int64_t true_degree = true_degrees->values[i];
        const size_t next = true_degrees->count - es_count_at_least(true_degrees, true_degree + 1);
        sampled += (double)(next - i) *
                   es_noise_tail_probability(noise, degree - true_degree + noise->median);
        i = next;
    }
    const double floor = (double)state->degrees->estimates.count *
                         es_noise_tail_probability(noise, degree + noise->median);
    return fmax(floor, sampled / state->view->vertex_rate);
}

/* Starts at a degree that no false positive can reach, and lowers it until they would matter. */
static int64_t find_threshold(const heavy_search *state) {
    const es_counter_noise *noise = &state->degrees->noise;
    int64_t threshold =
        es_clamp_degree(ES_THRESHOLD_START_FACTOR *
                        (es_histogram_kth_largest(&noise->loads, 1) - noise->median)) +
        1;
    while (threshold > 1) {
        const int64_t lower = threshold - 1 - (threshold / 50);
        const double above = (double)es_count_at_least(&state->degrees->estimates, lower);
        if (expected_false_positives(state, lower) >
            ES_FALSE_POSITIVES_ALLOWED + (ES_FALSE_POSITIVE_RATE * above)) {
            break;
        }
        threshold = lower;
    }
    return threshold;
}

/* A vertex is found through any of its pairs, or by being sampled itself. Its pairs are judged from
 * its degree and from how many edges its sampled pairs have. */
static double weight_of(const heavy_search *state, const es_entry *end, int64_t degree) {
    double pairs = (double)degree;
    if (end) {
        const double seen = (double)end->count[0];
        pairs = fmax(seen, pairs * seen / fmax(seen, (double)end->count[1]));
    }
    const double missed = pow(1 - state->view->pair_rate, pairs);
    return 1 / (1 - (missed * (1 - state->view->vertex_rate)));
}

static void list_heavy(const heavy_search *state) {
    const es_sketch_view *view = state->view;
    es_degrees *degrees = state->degrees;
    for (size_t i = 0, end = 0; i < view->vertices.count; i++) {
        const int64_t key = view->vertices.items[i].key[0];
        const int64_t degree = es_degree_in(view->vertices.items[i].count, state->direction);
        if (degree >= degrees->threshold) {
            const bool is_end = es_entries_seek(&view->ends, key, &end);
            const double weight =
                state->loads ? weight_of(state, is_end ? &view->ends.items[end] : NULL, degree) : 1;
            degrees->heavy[degrees->heavy_count++] =
                (es_heavy_hitter){degree, key, weight, true, true};
        }
    }
    for (size_t i = 0; degrees->end_degrees && i < view->ends.count; i++) {
        const es_entry *end = &view->ends.items[i];
        const int64_t degree = es_clamp_degree(degrees->end_degrees[i]);
        if (degree >= degrees->threshold) {
            degrees->heavy[degrees->heavy_count++] =
                (es_heavy_hitter){degree, end->key[0], weight_of(state, end, degree), true, false};
        }
    }
}

static void subtract_heavy(const heavy_search *state, bool dominant) {
    for (size_t i = 0; i < state->degrees->heavy_count; i++) {
        const es_heavy_hitter *heavy = &state->degrees->heavy[i];
        if (!heavy->exact && heavy->dominant == dominant) {
            subtract_vertex(state->loads, es_counters_buckets(state->view->counters, heavy->key),
                            heavy->degree);
        }
    }
}

/* A load is a sum over vertices that fall in independently, so its k-th cumulant is the sum of
 * their k-th powers, divided by the width. */
static void find_power_sums(const heavy_search *state) {
    const size_t count = state->degrees->width * ES_COUNTER_ROWS;
    const double width = (double)state->degrees->width;
    double mean = 0;
    double central[3] = {0};
    for (size_t i = 0; i < count; i++) {
        mean += (double)state->loads[i];
    }
    mean /= (double)count;
    for (size_t i = 0; i < count; i++) {
        const double excess = (double)state->loads[i] - mean;
        central[0] += excess * excess;
        central[1] += excess * excess * excess;
        central[2] += excess * excess * excess * excess;
    }
    double *powers = state->degrees->powers;
    powers[0] = mean * width;
    powers[1] = central[0] / ES_COUNTER_ROWS * width / (width - 1);
    powers[2] = central[1] / ES_COUNTER_ROWS * width / (width - 3);
    powers[3] = (central[2] / ES_COUNTER_ROWS) - (3 * powers[1] * powers[1] / width);
}

/* The first row of the loads becomes the residuals. */
static bool rank_residuals(heavy_search *state) {
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        es_sorted_list loads = {state->loads + (row * state->degrees->width),
                                state->degrees->width};
        if (!es_sort(&loads, NULL)) {
            return false;
        }
        for (size_t i = 0; i < state->degrees->width; i++) {
            state->loads[i] = loads.values[i] < state->loads[i] ? loads.values[i] : state->loads[i];
        }
    }
    state->degrees->residuals = (es_sorted_list){state->loads, state->degrees->width};
    state->loads = NULL;
    return true;
}

/* A vertex with many edges to few neighbours escapes the pair sample, but is an outlier in every
 * row. */
static void list_keyless(const heavy_search *state) {
    es_degrees *degrees = state->degrees;
    es_sorted_list *residuals = &degrees->residuals;
    const int64_t median = es_kth_largest(residuals, (residuals->count + 1) / 2);
    const int64_t full = es_kth_largest(residuals, (residuals->count / ES_OUTLIER_RANK) + 4);
    const int64_t outlier =
        median + (ES_OUTLIER_FACTOR * es_clamp_degree(full - median)) + 1 - degrees->noise.median;
    const size_t keyed = degrees->heavy_count;
    degrees->keyless_threshold = outlier > degrees->threshold ? outlier : degrees->threshold;
    while (es_kth_largest(residuals, 1) - degrees->noise.median >= degrees->keyless_threshold) {
        const int64_t degree = residuals->values[--residuals->count] - degrees->noise.median;
        degrees->heavy[degrees->heavy_count++] = (es_heavy_hitter){degree, 0, 1, false, false};
    }
    /* No vertex of such a degree is missed, so none stands for others. */
    for (size_t i = 0; i < keyed; i++) {
        if (degrees->heavy[i].degree >= degrees->keyless_threshold) {
            degrees->heavy[i].weight = 1;
        }
    }
}

static bool classify_sampled(const heavy_search *state) {
    const es_entries *vertices = &state->view->vertices;
    es_degrees *degrees = state->degrees;
    degrees->validations =
        es_allocate(es_count_at_least(&degrees->sampled_estimates, degrees->threshold),
                    sizeof(es_validation), NULL);
    if (!degrees->validations) {
        return false;
    }
    for (size_t i = 0; i < vertices->count; i++) {
        const int64_t degree = es_degree_in(vertices->items[i].count, state->direction);
        if (state->sampled_estimate[i] >= degrees->threshold) {
            degrees->validations[degrees->validation_count++] =
                (es_validation){state->sampled_estimate[i], degree};
        } else if (degree < degrees->keyless_threshold) {
            push(&degrees->light, degree);
        }
    }
    return es_sort(&degrees->light, NULL) &&
           es_sort_records(degrees->validations, degrees->validation_count, 2, 0, NULL);
}

/* The degree and the key are the two sort keys. Meanwhile the degree is negated, and those without
 * a key have the largest. */
bool es_sort_heavy_hitters(es_heavy_hitter *heavy, size_t count) {
    _Static_assert(sizeof *heavy == 4 * sizeof(int64_t), "a record of four words");
    for (size_t i = 0; i < count; i++) {
        heavy[i].degree = -heavy[i].degree;
        heavy[i].key = heavy[i].keyed ? heavy[i].key : INT64_MAX;
    }
    const bool done = es_sort_by_two_keys(heavy, count, 4, NULL);
    for (size_t i = 0; i < count; i++) {
        heavy[i].degree = -heavy[i].degree;
        heavy[i].key = heavy[i].keyed ? heavy[i].key : 0;
    }
    return done;
}

/* Subtracts the heavy hitters from the buckets, and reads what is left. */
static bool read_residuals(heavy_search *state) {
    es_degrees *degrees = state->degrees;
    for (size_t i = 0; i < degrees->heavy_count && i < degrees->width / ES_BUCKETS_PER_DOMINANT;
         i++) {
        degrees->heavy[i].dominant =
            degrees->heavy[i].degree / ES_DOMINANT_FACTOR >= degrees->threshold;
    }
    subtract_heavy(state, true);
    find_power_sums(state);
    subtract_heavy(state, false);
    if (!rank_residuals(state)) {
        return false;
    }
    list_keyless(state);
    return es_sort_heavy_hitters(degrees->heavy, degrees->heavy_count) && classify_sampled(state);
}

static bool read_degrees(heavy_search *state) {
    const es_entries *vertices = &state->view->vertices;
    es_degrees *degrees = state->degrees;
    const bool whole = degrees->vertex_rate >= 1;
    if (!reserve(&degrees->sampled, vertices->count) ||
        (!whole && !(read_loads(state) && read_candidates(state)))) {
        return false;
    }
    for (size_t i = 0; i < vertices->count; i++) {
        push(&degrees->sampled, es_degree_in(vertices->items[i].count, state->direction));
    }
    degrees->threshold = whole ? 1 : find_threshold(state);
    const size_t most = vertices->count +
                        es_count_at_least(&degrees->estimates, degrees->threshold) +
                        (state->degrees->width / ES_OUTLIER_RANK) + 4;
    /* Not zeroed, so that the part which stays unused costs nothing. */
    degrees->heavy = malloc(most * sizeof *degrees->heavy);
    if (!degrees->heavy || !es_sort(&degrees->sampled, NULL)) {
        return false;
    }
    list_heavy(state);
    return es_sort_heavy_hitters(degrees->heavy, degrees->heavy_count) &&
           (whole || read_residuals(state));
}

es_degrees *es_degrees_estimate(const es_sketch_view *view, es_direction direction) {
    heavy_search state = {view, direction, .degrees = es_allocate(1, sizeof(es_degrees), NULL)};
    if (!state.degrees) {
        return NULL;
    }
    state.degrees->vertex_rate = view->vertex_rate;
    const bool done = read_degrees(&state);
    free(state.loads);
    free(state.sampled_estimate);
    free(state.true_degrees.values);
    if (!done) {
        es_degrees_free(state.degrees);
        return NULL;
    }
    return state.degrees;
}

void es_degrees_free(es_degrees *degrees) {
    if (degrees) {
        es_noise_release(&degrees->noise);
        free(degrees->sampled.values);
        free(degrees->heavy);
        free(degrees->end_degrees);
        free(degrees->estimates.values);
        free(degrees->sampled_estimates.values);
        free(degrees->confirmed.values);
        free(degrees->non_candidates.values);
        free(degrees->light.values);
        free(degrees->validations);
        free(degrees->residuals.values);
        free(degrees);
    }
}
