/* How large is the graph? Edges and self-loops are exact. Vertices and pairs are counted in their
 * samples and divided by the rate, which is the Horvitz-Thompson estimator. */
#include "estimate/estimators.h"
#include "estimate/similar_ids.h"
#include "statistics/calibration.h"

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
