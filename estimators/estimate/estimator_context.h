/* One run of the estimators over a sketch: what they read, share and have to say. */
#pragma once

#include "estimate/second_pass.h"
#include "estimate/heavy_hitters.h"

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

typedef struct es_inquiry {
    es_evidence evidence;
    const es_options *options;
    uint64_t sketch_bytes;
    json_t *notes; /* NULL once memory has run out */
    es_degrees *degrees;
    es_graph graph;
    es_census *census; /* NULL without a second pass */
} es_inquiry;

/* Fails only for lack of memory. Close the inquiry in either case. */
bool es_inquiry_open(es_inquiry *inquiry, void *const *parts, uint64_t sketch_bytes,
                     const es_options *options);
/* The same, for a second pass over the same graph. */
bool es_inquiry_add_recount(es_inquiry *inquiry, const es_recount *recount);
void es_inquiry_close(es_inquiry *inquiry);

es_figure es_vertex_count(const es_inquiry *inquiry);
es_figure es_pair_count(const es_evidence *evidence);

/* Total degrees, and the sampled graph, each worked out on first use. NULL where memory ran out. */
const es_degrees *es_inquiry_degrees(es_inquiry *inquiry);
const es_graph *es_inquiry_graph(es_inquiry *inquiry);
/* The id as it was written, or JSON's null where `labels` lack it. */
json_t *es_vertex_json(const es_labels *labels, int64_t key);

/* A hub: {vertex, degree}. `key` is NULL where not even that is known. Counts a lack of name. */
json_t *es_hub_json(const es_inquiry *inquiry, const int64_t *key, es_figure degree,
                    size_t *nameless);
void es_note_nameless(es_inquiry *inquiry, size_t nameless, const char *kind);

#define es_note(inquiry, ...)                                                                      \
    ((inquiry)->notes = es_json_append((inquiry)->notes, es_json_format(__VA_ARGS__)))
