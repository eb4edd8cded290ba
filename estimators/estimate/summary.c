/* How large is the graph? Edges and self-loops are exact; vertices and pairs are scaled up from
 * their samples. */
#include "estimate/estimators.h"

/* From so many edges to a pair on, degrees and neighbours tell different stories. */
#define MANY_REPEATS 1.2

json_t *es_estimate_summary(es_inquiry *inquiry) {
    const es_evidence *evidence = &inquiry->evidence;
    if (evidence->negative) {
        es_note(inquiry, "Some edges have a negative multiplicity: they were deleted more often "
                         "than added, as when the beginning of the stream is missing. They lower "
                         "the edge count and the degrees of their ends.");
    }
    if (evidence->totals->edges > 0 &&
        (!evidence->positive_vertices || !evidence->positive_pairs)) {
        es_note(inquiry, "A sample is empty, so what rests on it is only an upper bound. Its level "
                         "is pinned too high, or most of a once large graph was deleted.");
    }
    const es_figure pairs = es_pair_count(evidence);
    const double edges = (double)evidence->totals->edges;
    if (pairs.value > 0 && edges >= MANY_REPEATS * pairs.high &&
        !evidence->parts[ES_PART_LAYERED_SAMPLE]) {
        es_note(
            inquiry,
            "Many pairs repeat or are listed in both directions: there are %.1f edges to a pair, "
            "and degrees count them all. The estimator distinct_degree counts different "
            "neighbours.",
            edges / pairs.value);
    }
    return json_pack("{sI sI so so}", "edges", (json_int_t)evidence->totals->edges, "self_loops",
                     (json_int_t)evidence->totals->self_loops, "vertices",
                     es_count_json(es_vertex_count(inquiry)), "distinct_pairs",
                     es_count_json(pairs));
}
