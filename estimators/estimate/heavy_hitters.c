/* The counters know degrees but no keys, and the pair sample knows keys, of large vertices above
 * all. So each end of a sampled pair is looked up in the counters. The sampled vertices' degrees
 * are known, and are first taken out of the buckets. */
#include "estimate/heavy_hitters.h"

#include <math.h>
#include <stdlib.h>

/* A vertex is an impostor at a degree if it reads that high with at most this share of it. */
#define IMPOSTOR_SHARE 0.6
/* The threshold allows this many impostors, and this share of the vertices above it. */
#define IMPOSTORS_ALLOWED 0.005
#define IMPOSTOR_RATE_ALLOWED 0.01
/* A load this many times as far out as the fullest thousandth of the buckets is one vertex's. */
enum { LONE_FACTOR = 4, LONE_RANK = 1000 };
/* Giants are so many times the threshold, and touch at most one bucket in so many. */
enum { GIANT_FACTOR = 4, BUCKETS_PER_GIANT = 100 };

typedef struct reading {
    const es_evidence *evidence;
    es_direction direction;
    es_degrees *degrees;
    int64_t *loads;   /* of every bucket, without what is accounted for */
    int64_t *as_read; /* for each sampled vertex, its reading if it is a candidate, else 0 */
    es_sorted truths; /* the true degrees of the sampled candidates */
} reading;

static bool reserve(es_sorted *list, size_t capacity) {
    list->values = es_allocate(capacity, sizeof *list->values, NULL);
    return list->values != NULL;
}

static void push(es_sorted *list, int64_t value) {
    list->values[list->count++] = value;
}

static void take_out(const reading *state, int64_t key, int64_t degree) {
    size_t buckets[ES_COUNTER_ROWS];
    es_counters_buckets(state->evidence->counters, key, buckets);
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        state->loads[buckets[row]] = es_clamp_degree(state->loads[buckets[row]] - degree);
    }
}

static int64_t least_load(const reading *state, int64_t key) {
    size_t buckets[ES_COUNTER_ROWS];
    es_counters_buckets(state->evidence->counters, key, buckets);
    int64_t least = INT64_MAX;
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        least = state->loads[buckets[row]] < least ? state->loads[buckets[row]] : least;
    }
    return least;
}

static bool read_loads(reading *state) {
    const es_cells *cells = &state->evidence->counters->cells;
    const es_entries *vertices = &state->evidence->vertices;
    const size_t buckets = cells->count / 2;
    state->degrees->width = buckets / ES_COUNTER_ROWS;
    state->loads = es_allocate(buckets, sizeof *state->loads, NULL);
    if (!state->loads) {
        return false;
    }
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        const int64_t counts[] = {es_cell(cells, 2 * bucket), es_cell(cells, (2 * bucket) + 1)};
        state->loads[bucket] = es_degree_in(counts, state->direction);
    }
    for (size_t i = 0; i < vertices->count; i++) {
        const es_entry *vertex = &vertices->items[i];
        take_out(state, vertex->key[0], es_degree_in(vertex->count, state->direction));
    }
    return es_noise_init(&state->degrees->noise, state->loads, buckets);
}

static bool read_candidates(reading *state) {
    const es_entries *ends = &state->evidence->ends;
    const es_entries *vertices = &state->evidence->vertices;
    es_degrees *degrees = state->degrees;
    degrees->end_degrees = es_allocate(ends->count, sizeof *degrees->end_degrees, NULL);
    state->as_read = es_allocate(vertices->count, sizeof *state->as_read, NULL);
    if (!degrees->end_degrees || !state->as_read || !reserve(&degrees->light, vertices->count) ||
        !reserve(&degrees->read, ends->count) || !reserve(&degrees->checked, vertices->count) ||
        !reserve(&degrees->confirmed, vertices->count) ||
        !reserve(&degrees->overlooked, vertices->count) ||
        !reserve(&state->truths, vertices->count)) {
        return false;
    }
    for (size_t i = 0; i < ends->count; i++) {
        degrees->end_degrees[i] = least_load(state, ends->items[i].key[0]) - degrees->noise.median;
        push(&degrees->read, degrees->end_degrees[i]);
    }
    for (size_t i = 0, end = 0; i < vertices->count; i++) {
        const int64_t key = vertices->items[i].key[0];
        const int64_t truth = es_degree_in(vertices->items[i].count, state->direction);
        if (!es_entries_seek(ends, key, &end)) {
            push(&degrees->overlooked, truth);
            continue;
        }
        const int64_t read = degrees->read.values[end] + truth;
        degrees->read.values[end] = state->as_read[i] = read;
        degrees->end_degrees[end] = 0; /* it becomes heavy by its true degree, if at all */
        push(&degrees->checked, read);
        push(&degrees->confirmed, read < truth ? read : truth);
        push(&state->truths, truth);
    }
    return es_sort(&degrees->read, NULL) && es_sort(&degrees->checked, NULL) &&
           es_sort(&degrees->confirmed, NULL) && es_sort(&degrees->overlooked, NULL) &&
           es_sort(&state->truths, NULL);
}

/* How many impostors to expect among the candidates, judged from the sampled ones, and at least as
 * many as if all candidates had no edges at all. */
static double expected_impostors(const reading *state, int64_t degree) {
    const es_noise *noise = &state->degrees->noise;
    const es_sorted *truths = &state->truths;
    double sampled = 0;
    for (size_t i = 0;
         i < truths->count && (double)truths->values[i] <= IMPOSTOR_SHARE * (double)degree;) {
        const int64_t truth = truths->values[i];
        const size_t next = truths->count - es_count_at_least(truths, truth + 1);
        sampled += (double)(next - i) * es_noise_chance(noise, degree - truth + noise->median);
        i = next;
    }
    const double floor =
        (double)state->degrees->read.count * es_noise_chance(noise, degree + noise->median);
    return fmax(floor, sampled / state->evidence->vertex_rate);
}

/* Comes down from a degree that no impostor can reach, until they would begin to matter. */
static int64_t find_threshold(const reading *state) {
    const es_noise *noise = &state->degrees->noise;
    int64_t threshold = es_clamp_degree(3 * (es_largest(&noise->loads, 1) - noise->median)) + 1;
    while (threshold > 1) {
        const int64_t lower = threshold - 1 - (threshold / 50);
        const double above = (double)es_count_at_least(&state->degrees->read, lower);
        if (expected_impostors(state, lower) >
            IMPOSTORS_ALLOWED + (IMPOSTOR_RATE_ALLOWED * above)) {
            break;
        }
        threshold = lower;
    }
    return threshold;
}

/* A vertex is found through any of its pairs, or by being sampled itself. Its pairs are judged from
 * its degree and from how many edges its sampled pairs have. */
static double weight_of(const reading *state, const es_entry *end, int64_t degree) {
    double pairs = (double)degree;
    if (end) {
        const double seen = (double)end->count[0];
        pairs = fmax(seen, pairs * seen / fmax(seen, (double)end->count[1]));
    }
    const double missed = pow(1 - state->evidence->pair_rate, pairs);
    return 1 / (1 - (missed * (1 - state->evidence->vertex_rate)));
}

static void list_heavy(const reading *state) {
    const es_evidence *evidence = state->evidence;
    es_degrees *degrees = state->degrees;
    for (size_t i = 0, end = 0; i < evidence->vertices.count; i++) {
        const int64_t key = evidence->vertices.items[i].key[0];
        const int64_t degree = es_degree_in(evidence->vertices.items[i].count, state->direction);
        if (degree >= degrees->threshold) {
            const bool is_end = es_entries_seek(&evidence->ends, key, &end);
            const double weight =
                state->loads ? weight_of(state, is_end ? &evidence->ends.items[end] : NULL, degree)
                             : 1;
            degrees->heavy[degrees->heavy_count++] = (es_heavy){degree, key, weight, true, true};
        }
    }
    for (size_t i = 0; degrees->end_degrees && i < evidence->ends.count; i++) {
        const es_entry *end = &evidence->ends.items[i];
        const int64_t degree = es_clamp_degree(degrees->end_degrees[i]);
        if (degree >= degrees->threshold) {
            degrees->heavy[degrees->heavy_count++] =
                (es_heavy){degree, end->key[0], weight_of(state, end, degree), true, false};
        }
    }
}

static void take_out_heavy(const reading *state, bool giants) {
    for (size_t i = 0; i < state->degrees->heavy_count; i++) {
        const es_heavy *heavy = &state->degrees->heavy[i];
        if (!heavy->exact && heavy->giant == giants) {
            take_out(state, heavy->key, heavy->degree);
        }
    }
}

/* A load is a sum over vertices that fall in independently, so its k-th cumulant is the sum of
 * their k-th powers, divided by the width. */
static void find_powers(const reading *state) {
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

/* The first row of the loads becomes the leftovers. */
static bool rank_leftovers(reading *state) {
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        es_sorted loads = {state->loads + (row * state->degrees->width), state->degrees->width};
        if (!es_sort(&loads, NULL)) {
            return false;
        }
        for (size_t i = 0; i < state->degrees->width; i++) {
            state->loads[i] = loads.values[i] < state->loads[i] ? loads.values[i] : state->loads[i];
        }
    }
    state->degrees->leftovers = (es_sorted){state->loads, state->degrees->width};
    state->loads = NULL;
    return true;
}

/* A vertex with many edges to few neighbours escapes the pair sample, but towers in every row. */
static void list_keyless(const reading *state) {
    es_degrees *degrees = state->degrees;
    es_sorted *leftovers = &degrees->leftovers;
    const int64_t usual = es_largest(leftovers, (leftovers->count + 1) / 2);
    const int64_t full = es_largest(leftovers, (leftovers->count / LONE_RANK) + 4);
    const int64_t lone =
        usual + (LONE_FACTOR * es_clamp_degree(full - usual)) + 1 - degrees->noise.median;
    const size_t keyed = degrees->heavy_count;
    degrees->lone = lone > degrees->threshold ? lone : degrees->threshold;
    while (es_largest(leftovers, 1) - degrees->noise.median >= degrees->lone) {
        const int64_t degree = leftovers->values[--leftovers->count] - degrees->noise.median;
        degrees->heavy[degrees->heavy_count++] = (es_heavy){degree, 0, 1, false, false};
    }
    /* Up there nothing is missed any more, so nothing stands for others. */
    for (size_t i = 0; i < keyed; i++) {
        if (degrees->heavy[i].degree >= degrees->lone) {
            degrees->heavy[i].weight = 1;
        }
    }
}

static bool divide_sampled(const reading *state) {
    const es_entries *vertices = &state->evidence->vertices;
    es_degrees *degrees = state->degrees;
    degrees->checks = es_allocate(es_count_at_least(&degrees->checked, degrees->threshold),
                                  sizeof(es_check), NULL);
    if (!degrees->checks) {
        return false;
    }
    for (size_t i = 0; i < vertices->count; i++) {
        const int64_t degree = es_degree_in(vertices->items[i].count, state->direction);
        if (state->as_read[i] >= degrees->threshold) {
            degrees->checks[degrees->check_count++] = (es_check){state->as_read[i], degree};
        } else if (degree < degrees->lone) {
            push(&degrees->light, degree);
        }
    }
    return es_sort(&degrees->light, NULL) &&
           es_sort_records(degrees->checks, degrees->check_count, 2, 0, NULL);
}

static int compare_heavy(const void *left, const void *right) {
    const es_heavy *one = left;
    const es_heavy *other = right;
    if (one->degree != other->degree) {
        return one->degree > other->degree ? -1 : 1;
    }
    if (one->keyed != other->keyed) {
        return one->keyed ? -1 : 1;
    }
    return (one->key > other->key) - (one->key < other->key);
}

void es_sort_heavy(es_heavy *heavy, size_t count) {
    qsort(heavy, count, sizeof *heavy, compare_heavy);
}

/* Takes the heavy vertices out of the buckets, and sees what is left. */
static bool read_rest(reading *state) {
    es_degrees *degrees = state->degrees;
    for (size_t i = 0; i < degrees->heavy_count && i < degrees->width / BUCKETS_PER_GIANT; i++) {
        degrees->heavy[i].giant = degrees->heavy[i].degree / GIANT_FACTOR >= degrees->threshold;
    }
    take_out_heavy(state, true);
    find_powers(state);
    take_out_heavy(state, false);
    if (!rank_leftovers(state)) {
        return false;
    }
    list_keyless(state);
    es_sort_heavy(degrees->heavy, degrees->heavy_count);
    return divide_sampled(state);
}

static bool read_degrees(reading *state) {
    const es_entries *vertices = &state->evidence->vertices;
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
    const size_t most =
        vertices->count + degrees->read.count + (state->degrees->width / LONE_RANK) + 4;
    degrees->heavy = es_allocate(most, sizeof *degrees->heavy, NULL);
    if (!degrees->heavy || !es_sort(&degrees->sampled, NULL)) {
        return false;
    }
    list_heavy(state);
    es_sort_heavy(degrees->heavy, degrees->heavy_count);
    return whole || read_rest(state);
}

es_degrees *es_degrees_read(const es_evidence *evidence, es_direction direction) {
    reading state = {evidence, direction, .degrees = es_allocate(1, sizeof(es_degrees), NULL)};
    if (!state.degrees) {
        return NULL;
    }
    state.degrees->vertex_rate = evidence->vertex_rate;
    const bool done = read_degrees(&state);
    free(state.loads);
    free(state.as_read);
    free(state.truths.values);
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
        free(degrees->read.values);
        free(degrees->checked.values);
        free(degrees->confirmed.values);
        free(degrees->overlooked.values);
        free(degrees->light.values);
        free(degrees->checks);
        free(degrees->leftovers.values);
        free(degrees);
    }
}
