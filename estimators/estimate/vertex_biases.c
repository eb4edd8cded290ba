/* Finds the biases at both ends of sampled edges.
 *
 * Saxena, Singer, Sudan and Velusamy (sections 1.5.2 and 4) sample in many layers of degree. Two do
 * that work here. Edges between heavy vertices come from the pair sample, and so do those from a
 * heavy vertex to a sampled one. Edges between light vertices come from the induced sample. */
#include "estimate/vertex_biases.h"

#include "base/huge_pages.h"
#include "statistics/calibration.h"

#include <math.h>
#include <stdlib.h>

#define UNKNOWN UINT32_MAX

typedef struct bucket {
    double imbalance;
    double load;
} bucket;

typedef struct bias_reader {
    const es_sketch_view *view;
    const es_degrees *degrees;
    es_biases *biases;
    bucket *buckets; /* without the sampled vertices */
    double mean_imbalance;
    double threshold;
    uint32_t *vertex_of_end;
} bias_reader;

static bucket bucket_of(int64_t out, int64_t in) {
    return (bucket){(double)out - (double)in, (double)out + (double)in};
}

/* A heavy vertex is read from its emptiest bucket, so the noise is measured in the emptier
 * buckets. */
static void measure_imbalance_noise(bias_reader *state, size_t count) {
    double light_buckets = 0;
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double light = state->buckets[i].load <= (double)state->degrees->noise.high;
        light_buckets += light;
        sum += light * state->buckets[i].imbalance;
        squares += light * state->buckets[i].imbalance * state->buckets[i].imbalance;
    }
    state->mean_imbalance = sum / fmax(light_buckets, 1);
    state->biases->imbalance_deviation = sqrt(fmax(
        0, (squares / fmax(light_buckets, 1)) - (state->mean_imbalance * state->mean_imbalance)));
}

static bool read_buckets(bias_reader *state) {
    const es_sketch_view *view = state->view;
    const es_cells *cells = &view->counters->cells;
    state->buckets = es_allocate_large(cells->count / 2, sizeof *state->buckets, NULL);
    if (!state->buckets) {
        return false;
    }
    for (size_t i = 0; i < cells->count / 2; i++) {
        state->buckets[i] = bucket_of(es_cell(cells, 2 * i), es_cell(cells, (2 * i) + 1));
    }
    for (size_t i = 0; i < view->vertices.count; i++) {
        const es_entry *vertex = &view->vertices.items[i];
        const bucket own = bucket_of(vertex->count[ES_OUT], vertex->count[ES_IN]);
        const uint32_t *places = view->vertex_buckets[i].in_row;
        es_prefetch_buckets(&view->vertex_buckets[i], state->buckets, sizeof(bucket));
        for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
            state->buckets[places[row]].imbalance -= own.imbalance;
            state->buckets[places[row]].load -= own.load;
        }
    }
    measure_imbalance_noise(state, cells->count / 2);
    return true;
}

static es_biased_vertex read_heavy(const bias_reader *state, size_t end, double degree) {
    const uint32_t *places = state->view->end_buckets[end].in_row;
    const bucket *emptiest = &state->buckets[places[0]];
    for (size_t row = 1; row < ES_COUNTER_ROWS; row++) {
        emptiest = state->buckets[places[row]].load < emptiest->load ? &state->buckets[places[row]]
                                                                     : emptiest;
    }
    return (es_biased_vertex){
        fmax(-degree, fmin(degree, emptiest->imbalance - state->mean_imbalance)), degree, true,
        false};
}

/* A heavy vertex that is missed is taken for light ones, so the threshold is where few are missed.
 */
static double threshold_of(const bias_reader *state) {
    const es_sketch_view *view = state->view;
    const double edges_per_sampled_pair =
        (double)view->totals->edges / fmax(1, (double)view->pairs.count);
    return view->vertex_rate >= 1 ? 1
                                  : fmax((double)state->degrees->threshold,
                                         ES_HEAVY_EXPECTED_PAIRS * edges_per_sampled_pair);
}

/* A vertex with a few pairs of many edges is found only when those are sampled, and must be light
 * either way. Otherwise the pair sample would count such pairs among the heavy ones, and the vertex
 * sample would count them again. */
static bool is_heavy(const bias_reader *state, double degree, const es_entry *end) {
    return degree >= state->threshold &&
           (!state->buckets || (end && end->count[0] >= ES_HEAVY_MIN_PAIRS));
}

/* The sampled vertices come first, in their order. */
static void list_vertices(const bias_reader *state) {
    const es_sketch_view *view = state->view;
    const es_degrees *degrees = state->degrees;
    es_biases *biases = state->biases;
    for (size_t i = 0, next = 0; i < view->vertices.count; i++) {
        const es_entry *vertex = &view->vertices.items[i];
        const bucket own = bucket_of(vertex->count[ES_OUT], vertex->count[ES_IN]);
        const es_entry *end =
            es_entries_seek(&view->ends, vertex->key[0], &next) ? &view->ends.items[next] : NULL;
        biases->vertices[biases->vertex_count++] =
            (es_biased_vertex){own.imbalance, own.load, is_heavy(state, own.load, end), true};
    }
    for (size_t i = 0, next = 0; i < view->ends.count; i++) {
        const es_entry *end = &view->ends.items[i];
        const bool sampled = es_entries_seek(&view->vertices, end->key[0], &next);
        state->vertex_of_end[i] = sampled ? (uint32_t)next : UNKNOWN;
        if (state->buckets && is_heavy(state, (double)degrees->end_degrees[i], end)) {
            state->vertex_of_end[i] = (uint32_t)biases->vertex_count;
            biases->vertices[biases->vertex_count++] =
                read_heavy(state, i, (double)degrees->end_degrees[i]);
        }
    }
    /* A few very large ones among the light are more than the vertex sample can stand for. */
    double mass = 0;
    double squares = 0;
    for (size_t i = 0; i < degrees->heavy_count && state->buckets &&
                       degrees->heavy[i].degree >= degrees->keyless_threshold;
         i++) {
        const es_heavy_hitter *heavy = &degrees->heavy[i];
        const double degree = (double)heavy->degree;
        if (!is_heavy(state, degree,
                      heavy->keyed ? es_entries_find(&view->ends, heavy->key) : NULL)) {
            mass += degree;
            squares += degree * degree;
        }
    }
    biases->keyless = fmin(mass, ES_Z95 * sqrt(squares / biases->vertex_rate)) / biases->edges;
}

static void list_second_pass_ends(const bias_reader *state) {
    es_biases *biases = state->biases;
    for (size_t i = 0; i < state->view->ends.count; i++) {
        const int64_t *counts = biases->second_pass->ends[i].counts;
        const bucket own = bucket_of(counts[ES_OUT], counts[ES_IN]);
        state->vertex_of_end[i] = (uint32_t)i;
        biases->vertices[biases->vertex_count++] =
            (es_biased_vertex){own.imbalance, own.load, true, true};
    }
}

static size_t kind_of(const es_biases *biases, const uint32_t ends[2]) {
    size_t light = 0;
    for (size_t end = 0; end < 2; end++) {
        light += ends[end] == UNKNOWN || !biases->vertices[ends[end]].heavy;
    }
    return light;
}

static void keep_pair(es_biases *biases, es_biased_pair pair) {
    if (pair.ends[0] != UNKNOWN && pair.ends[1] != UNKNOWN) {
        biases->pairs[biases->pair_count++] = pair;
        biases->kinds[pair.kind].sampled += pair.edges[0] + pair.edges[1];
        biases->kinds[pair.kind].pairs++;
    }
}

/* The pair sample tells heavy ends from light ones, and so gives each kind's share. */
static void list_sampled_pairs(const bias_reader *state, const es_sampled_graph *graph) {
    es_biases *biases = state->biases;
    double total = 0;
    double squares = 0;
    for (size_t i = 0; i < graph->link_count; i++) {
        const es_link *link = &graph->links[i];
        es_biased_pair pair = {
            {state->vertex_of_end[link->ends[0]], state->vertex_of_end[link->ends[1]]},
            {link->edges[0], link->edges[1]}};
        const double edges = es_link_weight(link);
        pair.kind = kind_of(biases, pair.ends);
        biases->kinds[pair.kind].share += edges;
        biases->kinds[pair.kind].squares += edges * edges;
        total += edges;
        squares += edges * edges;
        if (pair.kind < 2) {
            keep_pair(biases, pair);
        }
    }
    for (size_t kind = 0; total > 0 && kind < ES_EDGE_KINDS; kind++) {
        biases->kinds[kind].share /= total;
        biases->kinds[kind].squares /= total * total;
    }
    const double most =
        (total + (ES_Z_CERTAIN * sqrt(squares * (1 - biases->pair_rate)))) / biases->pair_rate;
    biases->unsampled = fmax(0, 1 - (most / biases->edges));
}

static void list_induced_pairs(const bias_reader *state, const es_entries *induced) {
    const es_entries *vertices = &state->view->vertices;
    for (size_t i = 0, first = 0; i < induced->count; i++) {
        const es_entry *entry = &induced->items[i];
        const es_entry *second = es_entries_find(vertices, entry->key[1]);
        const bool has_first = es_entries_seek(vertices, entry->key[0], &first);
        es_biased_pair pair = {
            {has_first ? (uint32_t)first : UNKNOWN,
             second ? (uint32_t)(second - vertices->items) : UNKNOWN},
            {fmax(0, (double)entry->count[0]), fmax(0, (double)entry->count[1])}};
        pair.kind = kind_of(state->biases, pair.ends);
        if (pair.kind == 2 && pair.edges[0] + pair.edges[1] > 0) {
            keep_pair(state->biases, pair);
        }
    }
}

static bool read_one_pass(bias_reader *state, es_estimator_context *context,
                          const es_sampled_graph *graph) {
    const es_sketch_view *view = state->view;
    const es_sample *sample = view->parts[ES_PART_INDUCED_SAMPLE];
    es_entries induced = {0};
    state->degrees = es_total_degrees(context);
    const bool ready = state->degrees &&
                       (view->vertex_rate >= 1 ||
                        (es_table_sorted(&sample->table, &induced, NULL) && read_buckets(state)));
    if (ready) {
        state->threshold = threshold_of(state);
        list_vertices(state);
        list_sampled_pairs(state, graph);
        list_induced_pairs(state, &induced);
    }
    free(induced.items);
    free(state->buckets);
    return ready;
}

bool es_biases_estimate(es_biases *biases, es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    const es_sample *sample = view->parts[ES_PART_INDUCED_SAMPLE];
    const es_sampled_graph *graph = es_sampled_graph_of(context);
    /* Where every vertex is sampled, all are heavy, and the induced sample is not read. */
    const bool all_heavy = view->vertex_rate >= 1;
    *biases = (es_biases){
        .second_pass = context->second_pass,
        .vertices = es_allocate_large(view->vertices.count + view->ends.count,
                                      sizeof(es_biased_vertex), NULL),
        .pairs = es_allocate_large(view->pairs.count + (all_heavy ? 0 : sample->table.count),
                                   sizeof(es_biased_pair), NULL),
        .edges = (double)view->totals->edges,
        .vertex_rate = view->vertex_rate,
        .induced_rate = all_heavy ? 1 : fmin(es_sample_rate(sample), view->vertex_rate),
        .pair_rate = view->pair_rate,
    };
    bias_reader state = {view, NULL, biases,
                         .vertex_of_end = es_allocate(view->ends.count, sizeof(uint32_t), NULL)};
    const bool ready = graph && biases->vertices && biases->pairs && state.vertex_of_end &&
                       (biases->second_pass || read_one_pass(&state, context, graph));
    if (ready && biases->second_pass) {
        list_second_pass_ends(&state);
        list_sampled_pairs(&state, graph);
    }
    free(state.vertex_of_end);
    return ready;
}

void es_biases_release(es_biases *biases) {
    free(biases->vertices);
    free(biases->pairs);
}
