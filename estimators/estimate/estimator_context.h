/* What the estimators share during one run over a sketch: its view, the options, results that
 * several of them need, and the notes for the report. */
#pragma once

#include "estimate/heavy_hitters.h"
#include "estimate/second_pass.h"

typedef struct es_numbers {
    double values[ES_MAX_LIST];
    size_t count;
} es_numbers;

struct es_options {
    size_t hubs;
    es_numbers powers;
    es_numbers promised_norms;
    double epsilon;
};

static inline es_options es_default_options(void) {
    return (es_options){.hubs = 10, .powers = {{0.5, 1.5, 2, 3}, 4}};
}

typedef struct es_estimator_context {
    es_sketch_view view;
    const es_options *options;
    uint64_t sketch_bytes;
    json_t *notes; /* NULL once memory has run out */
    es_degrees *degrees;
    es_sampled_graph graph;
    es_second_pass *second_pass; /* NULL without a second pass */
} es_estimator_context;

/* Fails only for lack of memory. Release the context in either case. */
bool es_estimator_context_init(es_estimator_context *context, void *const *parts,
                               uint64_t sketch_bytes, const es_options *options);
/* Adds a second pass over the same graph. Fails only for lack of memory. */
bool es_use_second_pass(es_estimator_context *context, const es_recount *recount);
void es_estimator_context_release(es_estimator_context *context);

es_figure es_vertex_count(const es_estimator_context *context);
es_figure es_pair_count(const es_sketch_view *view);

/* Total degrees, and the sampled graph, each worked out on first use. NULL where memory ran out. */
const es_degrees *es_total_degrees(es_estimator_context *context);
const es_sampled_graph *es_sampled_graph_of(es_estimator_context *context);
/* The id as it was written, or JSON's null where `labels` lack it. */
json_t *es_vertex_json(const es_labels *labels, int64_t key);

/* A hub: {vertex, degree}. `key` is NULL where not even that is known. Adds 1 to `unnamed` if the
 * hub's id is not known. */
json_t *es_hub_json(const es_estimator_context *context, const int64_t *key, es_figure degree,
                    size_t *unnamed);
void es_note_unnamed_hubs(es_estimator_context *context, size_t unnamed, const char *kind);

#define es_note(context, ...)                                                                      \
    ((context)->notes = es_json_append((context)->notes, es_json_format(__VA_ARGS__)))
