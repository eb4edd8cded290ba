/* How one-way is the graph? Max-DICUT is the largest share of edges that can run from a set of
 * vertices to the others.
 *
 * Any cut's value is a lower bound on it. Upper bounds come from the total bias, and from the
 * approximation ratio of the snapshot, which is one oblivious cut (Saxena, Singer, Sudan and
 * Velusamy, sections 1.3 and 1.5). */
#include "estimate/estimators.h"
#include "estimate/oblivious_cut.h"
#include "estimate/sketch_view.h"
#include "statistics/calibration.h"

#include <math.h>

enum { MAX_BEST_CUT_VERTICES = 20 };

/* The most edges that run from a set of vertices to the others, by trying every set.
 *
 * The sets come in Gray-code order, each one vertex away from the last. A vertex that joins gains
 * its out-edges, less all edges that it shares with the set: those out are inside now, and so are
 * those in, which were cut. */
static double best_cut(const es_sampled_graph *graph) {
    double shared[MAX_BEST_CUT_VERTICES][MAX_BEST_CUT_VERTICES] = {{0}};
    double gains[MAX_BEST_CUT_VERTICES] = {0};
    for (size_t i = 0; i < graph->link_count; i++) {
        const es_link *link = &graph->links[i];
        for (size_t end = 0; end < 2; end++) {
            shared[link->ends[end]][link->ends[!end]] = es_link_weight(link);
            gains[link->ends[end]] += link->edges[end];
        }
    }
    double cut = 0;
    double best = 0;
    for (uint32_t step = 1, set = 0; step >> graph->vertex_count == 0; step++) {
        const int vertex = __builtin_ctz(step);
        set ^= UINT32_C(1) << vertex;
        const double sign = set >> vertex & 1 ? 1 : -1;
        cut += sign * gains[vertex];
        for (size_t other = 0; other < MAX_BEST_CUT_VERTICES; other++) {
            gains[other] -= sign * shared[vertex][other];
        }
        best = fmax(best, cut);
    }
    return best;
}

enum { BIAS_CLASSES = 5 };

typedef struct cut_bounds {
    double at_least;
    double at_most;
} cut_bounds;

/* The best of several bounds is biased by the choice. With this margin they all hold at once. */
static double margin_of(es_cut_estimate estimate) {
    return (ES_Z_CERTAIN * estimate.deviation) + estimate.slack;
}

/* Chou, Golovnev and Velusamy: for an exact total bias, the two are at most the factor 4/9 apart.
 */
static cut_bounds bounds_from_total_bias(es_cut_estimate total_bias) {
    const double least = fmax(0, fmin(1, total_bias.value) - margin_of(total_bias));
    const double most = fmin(1, fmax(0, total_bias.value) + margin_of(total_bias));
    return (cut_bounds){least <= 1.0 / 3 ? (1 - least) * (1 - least) / (4 * (1 - (2 * least)))
                                         : least,
                        (1 + most) / 2};
}

static bool tighten(cut_bounds *bounds, const es_biases *biases, es_cut_estimate snapshot) {
    static const double other_ramps[] = {ES_OTHER_RAMPS};
    bounds->at_most =
        fmin(bounds->at_most, (snapshot.value + margin_of(snapshot)) / ES_SNAPSHOT_RATIO);
    bounds->at_least = fmax(bounds->at_least, snapshot.value - margin_of(snapshot));
    for (size_t i = 0; i < ES_COUNT_OF(other_ramps); i++) {
        es_cut_estimate cut;
        if (!es_oblivious_cut_value(biases, other_ramps[i], &cut)) {
            return false;
        }
        bounds->at_least = fmax(bounds->at_least, cut.value - margin_of(cut));
    }
    bounds->at_least = fmin(bounds->at_least, bounds->at_most);
    return true;
}

static size_t class_of(const es_biased_vertex *vertex) {
    return (size_t)fmin(BIAS_CLASSES - 1, fmax(0, (es_bias_of(vertex) + 1) / 2 * BIAS_CLASSES));
}

static json_t *matrix_json(const es_biases *biases) {
    double shares[BIAS_CLASSES][BIAS_CLASSES] = {{0}};
    for (size_t i = 0; i < biases->pair_count; i++) {
        const es_biased_pair *pair = &biases->pairs[i];
        const size_t first = class_of(&biases->vertices[pair->ends[0]]);
        const size_t second = class_of(&biases->vertices[pair->ends[1]]);
        shares[first][second] += pair->edges[0] * es_pair_weight(biases, pair);
        shares[second][first] += pair->edges[1] * es_pair_weight(biases, pair);
    }
    json_t *bounds = es_json_append(json_array(), json_integer(-1));
    json_t *rows = json_array();
    for (size_t from = 0; from < BIAS_CLASSES; from++) {
        json_t *row = json_array();
        for (size_t to = 0; to < BIAS_CLASSES; to++) {
            row = es_json_append(row, es_json_number(round(shares[from][to] * 1e4) / 1e4));
        }
        rows = es_json_append(rows, row);
        bounds = es_json_append(
            bounds, es_json_number(((2.0 * (double)from) + 2 - BIAS_CLASSES) / BIAS_CLASSES));
    }
    return json_pack("{so so}", "bounds", bounds, "shares", rows);
}

static json_t *estimate_json(es_cut_estimate estimate, bool exact) {
    return es_figure_json(es_share_figure(
        estimate.value, exact ? 0 : (ES_T95 * estimate.deviation) + estimate.slack, exact));
}

static json_t *with_bounds(json_t *json, cut_bounds bounds) {
    return es_json_with(es_json_with(json, "at_least", es_json_number(bounds.at_least)), "at_most",
                        es_json_number(bounds.at_most));
}

static json_t *dicut_json(es_estimator_context *context, const es_biases *biases) {
    const es_sampled_graph *graph = es_sampled_graph_of(context);
    const bool whole = biases->pair_rate >= 1;
    const bool all_counted = biases->second_pass ? biases->second_pass->recount->threshold == 1
                                                 : biases->vertex_rate >= 1;
    const es_cut_estimate total_bias = es_total_bias(biases);
    const cut_bounds by_bias = bounds_from_total_bias(total_bias);
    cut_bounds bounds = by_bias;
    es_cut_estimate snapshot;
    if (!es_oblivious_cut_value(biases, ES_SNAPSHOT_RAMP, &snapshot) ||
        !tighten(&bounds, biases, snapshot)) {
        return NULL;
    }
    const bool solved = whole && graph->vertex_count <= MAX_BEST_CUT_VERTICES;
    if (solved) {
        bounds.at_least = bounds.at_most = best_cut(graph) / biases->edges;
    }
    json_t *json = json_pack("{so so}", "total_bias", estimate_json(total_bias, all_counted),
                             "snapshot", estimate_json(snapshot, whole));
    json = with_bounds(json, bounds);
    json = es_json_with(json, "optimum", solved ? es_json_number(bounds.at_most) : json_null());
    json = es_json_with(json, "by_total_bias", with_bounds(json_object(), by_bias));
    return es_json_with(json, "matrix", matrix_json(biases));
}

json_t *es_estimate_dicut(es_estimator_context *context) {
    if (context->view.negative || context->view.totals->edges == 0) {
        es_note(context, "Max-DICUT is a share of the edges, and has no meaning %s.",
                context->view.negative ? "with negative ones" : "without any");
        return json_null();
    }
    es_biases biases;
    json_t *json = es_biases_estimate(&biases, context) ? dicut_json(context, &biases) : NULL;
    es_biases_release(&biases);
    return json;
}
