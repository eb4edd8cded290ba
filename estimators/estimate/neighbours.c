/* A vertex's sampled pairs, divided by their rate, count its neighbours. Their edges count its
 * degree in the same way, and that is known far better from elsewhere. So where the edges come out
 * too many, the pairs probably did too, and are corrected by regression. In a graph whose pairs all
 * repeat equally, this takes away all of the error. */
#include "estimate/neighbours.h"

#include "base/hash.h"
#include "base/sort.h"

#include <math.h>
#include <stdlib.h>

/* A vertex's own pairs are joined by this many of the whole graph's, for what it may have unseen.
 */
#define BORROWED_PAIRS 2.0
#define UNSEEN_WEIGHT 10.0
/* Beyond so many deviations, the degree is not from pairs like the sampled ones. */
#define MOST_DEVIATIONS 3.5

typedef struct reading {
    const es_evidence *evidence;
    const es_degrees *degrees;
    const es_sample *layered;
    double mean_edges; /* of a pair */
    double mean_square;
    double unexplained;
} reading;

typedef struct sums {
    double pairs;
    double edges;
    double squares;
} sums;

static double depth_of(const reading *state, int64_t key) {
    const uint64_t hash = es_vertex_hash(key, state->layered->vertex_seed);
    return (double)es_vertex_draw(state->layered, hash, 0) * 0x1p-63;
}

static double layered_rate(const reading *state, int64_t key) {
    return fmin(1, es_sample_rate(state->layered) / depth_of(state, key));
}

/* Lists {vertex, edges} for the ends that are read from this sample: each vertex is read from the
 * one that has more of its pairs, and not from those that are only there for their other end. */
static void list_ends(const reading *state, const es_table *table, bool layered, es_buffer *ends) {
    es_entry pair;
    for (size_t slot = 0; es_table_next(table, &slot, &pair);) {
        const double draw =
            (double)es_sample_draw(state->evidence->pair_sample, pair.key) * 0x1p-63;
        const int64_t edges = es_degree_in(pair.count, ES_TOTAL);
        for (size_t end = 0; edges > 0 && end < 2; end++) {
            const double rate = layered_rate(state, pair.key[end]);
            const bool deeper = rate > state->evidence->pair_rate;
            if (layered ? deeper && draw <= rate : !deeper) {
                es_put_bytes(ends, (int64_t[]){pair.key[end], edges}, 2 * sizeof(int64_t));
            }
        }
    }
}

/* False where the sketch does not know it. */
static bool find_degree(const reading *state, int64_t key, double *degree, double *variance) {
    const es_evidence *evidence = state->evidence;
    const es_entry *sampled = es_entries_find(&evidence->vertices, key);
    const es_entry *end = sampled ? NULL : es_entries_find(&evidence->ends, key);
    if (sampled) {
        *degree = (double)es_degree_in(sampled->count, ES_TOTAL);
        *variance = 0;
    } else if (end && state->degrees->end_degrees) {
        *degree = (double)state->degrees->end_degrees[end - evidence->ends.items];
        *variance = state->degrees->noise.variance;
    }
    return !evidence->negative && (sampled || (end && state->degrees->end_degrees));
}

static es_neighbours read_vertex(const reading *state, int64_t key, sums seen) {
    const double rate = fmax(layered_rate(state, key), state->evidence->pair_rate);
    const double spread = (1 - rate) / (rate * rate);
    es_neighbours result = {key,        depth_of(state, key), rate,
                            seen.pairs, seen.pairs / rate,    spread * seen.pairs,
                            INFINITY};
    double degree = 0;
    double noise = 0;
    if (rate >= 1 || !find_degree(state, key, &degree, &noise)) {
        return result;
    }
    const double covariance = spread * (seen.edges + (BORROWED_PAIRS * state->mean_edges));
    const double variance =
        noise + (spread * (seen.squares + (BORROWED_PAIRS * state->mean_square)));
    const double surprise = degree - (seen.edges / rate);
    const double expected = spread * rate * degree * seen.squares / seen.edges;
    if (fabs(surprise) <= MOST_DEVIATIONS * sqrt(fmax(variance, expected))) {
        const double slope = covariance / variance;
        result.count = fmax(seen.pairs, result.count + (slope * surprise));
        /* Where pairs differ at all, a vertex can have some of a kind that its sample lacks. */
        result.variance = (spread * fmin(1, UNSEEN_WEIGHT * state->unexplained)) +
                          fmax(0, (spread * (seen.pairs + BORROWED_PAIRS)) - (slope * covariance));
    }
    const double above =
        noise > 0 ? (double)(state->degrees->noise.median - state->degrees->noise.low) : 0;
    result.most = fmax(seen.pairs, degree + above - (seen.edges - seen.pairs));
    result.count = fmin(result.count, result.most);
    return result;
}

static void add_pair(sums *total, double edges) {
    *total = (sums){total->pairs + 1, total->edges + edges, total->squares + (edges * edges)};
}

static bool read_all(reading *state, int64_t (*ends)[2], size_t count, es_neighbourhoods *all) {
    if (!es_sort_records(ends, count, 2, 1, NULL) || !es_sort_records(ends, count, 2, 0, NULL)) {
        return false;
    }
    sums total = {0};
    size_t vertices = 0;
    for (size_t i = 0; i < count; i++) {
        add_pair(&total, (double)ends[i][1]);
        vertices += i == 0 || ends[i][0] != ends[i - 1][0];
    }
    state->mean_edges = total.edges / total.pairs;
    state->mean_square = total.squares / total.pairs;
    state->unexplained =
        count ? 1 - (state->mean_edges * state->mean_edges / state->mean_square) : 1;
    all->unexplained = state->unexplained;
    all->items = es_allocate(vertices, sizeof *all->items, NULL);
    for (size_t i = 0; all->items && i < count;) {
        const int64_t key = ends[i][0];
        sums seen = {0};
        for (; i < count && ends[i][0] == key; i++) {
            add_pair(&seen, (double)ends[i][1]);
        }
        all->items[all->count++] = read_vertex(state, key, seen);
    }
    return all->items != NULL;
}

bool es_neighbourhoods_read(es_neighbourhoods *all, es_inquiry *inquiry) {
    const es_evidence *evidence = &inquiry->evidence;
    reading state = {evidence, es_inquiry_degrees(inquiry),
                     evidence->parts[ES_PART_LAYERED_SAMPLE]};
    *all = (es_neighbourhoods){.layer_rate = es_sample_rate(state.layered)};
    es_buffer ends = {0};
    list_ends(&state, &state.layered->table, true, &ends);
    list_ends(&state, &evidence->pair_sample->table, false, &ends);
    const bool done =
        state.degrees && !ends.failed &&
        read_all(&state, (int64_t(*)[2])ends.data, ends.size / (2 * sizeof(int64_t)), all);
    es_buffer_release(&ends);
    return done;
}
