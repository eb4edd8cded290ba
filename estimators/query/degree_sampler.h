/* The degree curve from random vertices whose degrees are queried.
 *
 * Vertices that are known from earlier rounds are counted exactly, and the latest round estimates
 * only the others. Hubs are drawn early, so they add no variance, and the count turns exact as the
 * sample nears the whole. */
#pragma once

#include "base/hash_table.h"
#include "query/confidence_band.h"
#include "query/rounds.h"

/* The vertices from one degree of the band up to the next. */
typedef struct es_degree_bin {
    double known;
    double known_before; /* the same, before this round */
    double new_draws;    /* this round's draws of the others; when by degree, each as 1 / degree */
} es_degree_bin;

typedef struct es_degree_sampler {
    bool by_degree; /* draws are ends of edges, not uniform vertices */
    es_confidence_band *band;
    es_degree_bin *bins;
    es_table vertices; /* to the degree, and the round in which each was first drawn */
    uint64_t degree_sum;
} es_degree_sampler;

bool es_degree_sampler_init(es_degree_sampler *sampler, es_confidence_band *band, bool by_degree,
                            es_error *error);
void es_degree_sampler_release(es_degree_sampler *sampler);
/* Draws a vertex for each step of the round, at up to two queries each. */
bool es_degree_sampler_draw(es_degree_sampler *sampler, es_query_run *run, es_error *error);
/* Fills the band, with two one-sided bounds for each point. */
void es_degree_sampler_bound(const es_degree_sampler *sampler, const es_query_run *run,
                             double log_inverse_delta);
