/* The context's lifetime, its cached results, and the JSON of vertices and hubs. */
#include "estimate/estimator_context.h"

#include "base/hash.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

bool es_estimator_context_init(es_estimator_context *context, void *const *parts,
                               uint64_t sketch_bytes, const es_options *options) {
    *context = (es_estimator_context){
        .options = options, .sketch_bytes = sketch_bytes, .notes = json_array()};
    return es_sketch_view_init(&context->view, parts);
}

bool es_use_second_pass(es_estimator_context *context, const es_recount *recount) {
    const es_sampled_graph *graph = es_sampled_graph_of(context);
    context->second_pass = graph ? es_second_pass_new(recount, &context->view, graph) : NULL;
    if (!context->second_pass || !context->second_pass->negative) {
        return context->second_pass != NULL;
    }
    es_second_pass_free(context->second_pass);
    context->second_pass = NULL;
    context->view.negative = true;
    es_note(context, "The second pass is not used, since a negative edge can hide a large vertex.");
    return true;
}

void es_estimator_context_release(es_estimator_context *context) {
    es_second_pass_free(context->second_pass);
    es_degrees_free(context->degrees);
    free(context->graph.links);
    es_sketch_view_release(&context->view);
    json_decref(context->notes);
}

/* A sample that has been thinned by deletions can scale up to more than the edges allow. */
static es_figure within_edges(const es_sketch_view *view, es_figure count, double per_edge) {
    const double most = view->negative ? INFINITY : per_edge * (double)view->totals->edges;
    return (es_figure){fmin(count.value, most), fmin(count.low, most), fmin(count.high, most),
                       count.exact};
}

es_figure es_vertex_count(const es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    return within_edges(view,
                        context->second_pass
                            ? es_second_pass_moment(context->second_pass, 0)
                            : es_scale_up(view->positive_vertices, view->vertex_rate),
                        2);
}

es_figure es_pair_count(const es_sketch_view *view) {
    return within_edges(view, es_scale_up(view->positive_pairs, view->pair_rate), 1);
}

const es_degrees *es_total_degrees(es_estimator_context *context) {
    if (!context->degrees) {
        context->degrees = es_degrees_estimate(&context->view, ES_TOTAL);
    }
    return context->degrees;
}

const es_sampled_graph *es_sampled_graph_of(es_estimator_context *context) {
    return context->graph.links || es_sampled_graph_build(&context->graph, &context->view)
               ? &context->graph
               : NULL;
}

json_t *es_vertex_json(const es_labels *labels, int64_t key) {
    if (!es_key_is_text(key)) {
        return es_json_format("%" PRId64, key);
    }
    const es_label label = es_labels_find(labels, key);
    return label.text ? es_json_text(label.text, label.length) : json_null();
}

json_t *es_hub_json(const es_estimator_context *context, const int64_t *key, es_figure degree,
                    size_t *unnamed) {
    json_t *vertex = key ? es_vertex_json(&context->view.pair_sample->labels, *key) : json_null();
    *unnamed += json_is_null(vertex);
    return json_pack("{so so}", "vertex", vertex, "degree", es_count_json(degree));
}

void es_note_unnamed_hubs(es_estimator_context *context, size_t unnamed, const char *kind) {
    if (unnamed) {
        es_note(context,
                "%zu of the hubs by %s cannot be named: a name is kept only with a sampled pair, "
                "and none of theirs was. A larger sketch samples more.",
                unnamed, kind);
    }
}
