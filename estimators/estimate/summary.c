/* How large is the graph? Edges and self-loops are exact. Vertices and pairs are counted in their
 * samples and divided by the rate, which is the Horvitz-Thompson estimator. */
#include "estimate/estimators.h"
#include "estimate/similar_ids.h"
#include "statistics/calibration.h"

static es_figure scaled(es_figure figure, double factor) {
    return (es_figure){figure.value * factor, figure.low * factor, figure.high * factor,
                       figure.exact};
}

json_t *es_estimate_summary(es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    if (view->negative) {
        es_note(context, "Some edges have a negative multiplicity: they were deleted more often "
                         "than added, as when the beginning of the stream is missing. They lower "
                         "the edge count and the degrees of their ends.");
    }
    if (view->totals->edges > 0 && (!view->positive_vertices || !view->positive_pairs)) {
        es_note(context, "A sample is empty, so what rests on it is only an upper bound. Its level "
                         "is pinned too high, or most of a once large graph was deleted.");
    }
    es_note_similar_ids(context);
    const es_figure pairs = es_pair_count(view);
    const double edges = (double)view->totals->edges;
    if (pairs.value > 0 && edges >= ES_MANY_REPEATS * pairs.high &&
        !view->parts[ES_PART_LAYERED_SAMPLE]) {
        es_note(
            context,
            "Many pairs repeat or are listed in both directions: there are %.1f edges to a pair, "
            "and degrees count them all. The estimator distinct_degree counts different "
            "neighbours.",
            edges / pairs.value);
    }
    return json_pack("{sI sI so so}", "edges", (json_int_t)view->totals->edges, "self_loops",
                     (json_int_t)view->totals->self_loops, "vertices",
                     es_count_json(es_vertex_count(context)), "distinct_pairs",
                     es_count_json(pairs));
}

json_t *es_multiplicities_json(const es_sketch_view *view) {
    size_t arcs = 0;
    size_t counts[2] = {0};
    double sums[2] = {0};
    for (size_t i = 0; i < 2 * view->pairs.count; i++) {
        const int64_t multiplicity = view->pairs.items[i / 2].count[i % 2];
        arcs += multiplicity > 0;
        counts[0] += multiplicity < 0;
        counts[1] += multiplicity > 1;
        sums[0] += multiplicity < 0 ? -(double)multiplicity : 0;
        sums[1] += multiplicity > 1 ? (double)multiplicity - 1 : 0;
    }
    const double arcs_per_pair =
        view->positive_pairs ? (double)arcs / (double)view->positive_pairs : 1;
    json_t *json = json_pack(
        "{so}", "arcs",
        es_count_json(scaled(es_scale_up(view->positive_pairs, view->pair_rate), arcs_per_pair)));
    for (size_t kind = 0; kind < 2; kind++) {
        const double mean = counts[kind] ? sums[kind] / (double)counts[kind] : 1;
        json =
            es_json_with(json, kind ? "above_one" : "below_zero",
                         es_count_json(scaled(es_scale_up(counts[kind], view->pair_rate), mean)));
    }
    return json;
}
