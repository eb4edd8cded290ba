/* How large is the graph? Edges and self-loops are exact; vertices and pairs are scaled up from
 * their samples. */
#include "estimate/estimators.h"
#include "estimate/figure.h"

static json_t *positive_count(const es_entries *entries, double rate) {
    size_t kept = 0;
    for (size_t i = 0; i < entries->count; i++) {
        kept += es_degree_in(entries->items[i].count, ES_TOTAL) > 0;
    }
    return es_count_json(es_scale_up(kept, rate));
}

json_t *es_estimate_summary(es_inquiry *inquiry) {
    const es_evidence *evidence = &inquiry->evidence;
    if (evidence->negative) {
        es_note(inquiry, "Some edges have a negative multiplicity: they were deleted more often "
                         "than added, as when the beginning of the stream is missing. They lower "
                         "the edge count and the degrees of their ends.");
    }
    return json_pack("{sI sI so so}", "edges", (json_int_t)evidence->totals->edges, "self_loops",
                     (json_int_t)evidence->totals->self_loops, "vertices",
                     positive_count(&evidence->vertices, evidence->vertex_rate), "distinct_pairs",
                     positive_count(&evidence->pairs, evidence->pair_rate));
}
