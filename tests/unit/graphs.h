/* Seeded graphs for the tests, their sketches, and their exact answers. */
#pragma once

#include "base/bytes.h"
#include "runtime/list.h"

#include <criterion/criterion.h>

typedef struct arc {
    int64_t src;
    int64_t dst;
    int64_t delta;
} arc;

typedef struct graph {
    ES_LIST(arc) arcs;
    /* Where not 0, a vertex whose number is a multiple of this has a text id, of varying length. */
    int64_t text_every;
} graph;

#define arc_count(g) es_list_count(&(g)->arcs)

uint64_t next_random(uint64_t *state);
int64_t random_below(uint64_t *state, int64_t bound);
double random_share(uint64_t *state);

void add_arc(graph *g, int64_t src, int64_t dst, int64_t delta);
/* Heavy-tailed, with repeats and self-loops. */
graph skewed_graph(uint64_t seed, int64_t vertices, size_t edges);
void shuffle(graph *g, uint64_t *state);
void release(graph *g);

typedef struct recipe {
    uint64_t seed;
    uint64_t size_kib; /* 0 for the default */
    const char *estimators;
    bool pinned;
    int level;
    bool full; /* from the start, where a sketch would be sparse */
} recipe;

es_sketch *empty_sketch(recipe settings);
es_batch *batch_of(const graph *g, size_t start, size_t end);
void add_range(es_sketch *sketch, const graph *g, size_t start, size_t end, size_t batch_size);
es_sketch *sketch_of(const graph *g, recipe settings);
es_buffer bytes_of(const es_sketch *sketch);
bool same_bytes(const es_sketch *one, const es_sketch *other);
es_buffer packed_of(const es_sketch *sketch);
/* The sum of the sketches' saved forms, and of their packed forms. */
es_sketch *sum_of(es_sketch *const *sketches, size_t count);
es_sketch *packed_sum_of(es_sketch *const *sketches, size_t count);

es_answers *answers_of(const graph *g, recipe settings);
/* The path starts below "estimates". */
es_figure figure_at(const es_answers *answers, const char *format, ...) ES_PRINTF(2);
bool has_note(const es_answers *answers, const char *words);

static inline bool holds(es_figure figure, double truth) {
    return figure.low <= truth && truth <= figure.high;
}

/* The degree of each vertex below `vertices`: out for end 0, in for end 1, and else both. */
int64_t *exact_degrees(const graph *g, int64_t vertices, int end);
double count_at_least(const int64_t *degrees, int64_t vertices, double least);
