#include "estimate/estimator_context.h"

#include "base/hash.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

bool es_inquiry_open(es_inquiry *inquiry, void *const *parts, uint64_t sketch_bytes,
                     const es_options *options) {
    *inquiry =
        (es_inquiry){.options = options, .sketch_bytes = sketch_bytes, .notes = json_array()};
    return es_evidence_gather(&inquiry->evidence, parts);
}

bool es_inquiry_add_recount(es_inquiry *inquiry, const es_recount *recount) {
    const es_graph *graph = es_inquiry_graph(inquiry);
    inquiry->census = graph ? es_census_take(recount, &inquiry->evidence, graph) : NULL;
    if (!inquiry->census || !inquiry->census->negative) {
        return inquiry->census != NULL;
    }
    es_census_free(inquiry->census);
    inquiry->census = NULL;
    inquiry->evidence.negative = true;
    es_note(inquiry, "The second pass is not used, since a negative edge can hide a large vertex.");
    return true;
}

void es_inquiry_close(es_inquiry *inquiry) {
    es_census_free(inquiry->census);
    es_degrees_free(inquiry->degrees);
    free(inquiry->graph.links);
    es_evidence_release(&inquiry->evidence);
    json_decref(inquiry->notes);
}

/* A sample that has been thinned by deletions can scale up to more than the edges allow. */
static es_figure within_edges(const es_evidence *evidence, es_figure count, double per_edge) {
    const double most = evidence->negative ? INFINITY : per_edge * (double)evidence->totals->edges;
    return (es_figure){fmin(count.value, most), fmin(count.low, most), fmin(count.high, most),
                       count.exact};
}

es_figure es_vertex_count(const es_inquiry *inquiry) {
    const es_evidence *evidence = &inquiry->evidence;
    return within_edges(evidence,
                        inquiry->census
                            ? es_census_moment(inquiry->census, 0)
                            : es_scale_up(evidence->positive_vertices, evidence->vertex_rate),
                        2);
}

es_figure es_pair_count(const es_evidence *evidence) {
    return within_edges(evidence, es_scale_up(evidence->positive_pairs, evidence->pair_rate), 1);
}

const es_degrees *es_inquiry_degrees(es_inquiry *inquiry) {
    if (!inquiry->degrees) {
        inquiry->degrees = es_degrees_read(&inquiry->evidence, ES_TOTAL);
    }
    return inquiry->degrees;
}

const es_graph *es_inquiry_graph(es_inquiry *inquiry) {
    return inquiry->graph.links || es_graph_build(&inquiry->graph, &inquiry->evidence)
               ? &inquiry->graph
               : NULL;
}

json_t *es_vertex_json(const es_labels *labels, int64_t key) {
    if (!es_key_is_text(key)) {
        return es_json_format("%" PRId64, key);
    }
    const es_label label = es_labels_find(labels, key);
    return label.text ? es_json_text(label.text, label.length) : json_null();
}

json_t *es_hub_json(const es_inquiry *inquiry, const int64_t *key, es_figure degree,
                    size_t *nameless) {
    json_t *vertex =
        key ? es_vertex_json(&inquiry->evidence.pair_sample->labels, *key) : json_null();
    *nameless += json_is_null(vertex);
    return json_pack("{so so}", "vertex", vertex, "degree", es_count_json(degree));
}

void es_note_nameless(es_inquiry *inquiry, size_t nameless, const char *kind) {
    if (nameless) {
        es_note(inquiry,
                "%zu of the hubs by %s cannot be named: a name is kept only with a sampled pair, "
                "and none of theirs was. A larger sketch samples more.",
                nameless, kind);
    }
}
