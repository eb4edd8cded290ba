/* The tail of the degree curve from random edges alone: a vertex at s of r draws among m edges has
 * a degree of about s m / r. */
#pragma once

#include "query/degree_sampler.h"

typedef struct es_edge_sampler {
    es_table occurrences;
    uint64_t draws;
} es_edge_sampler;

/* Draws more edges, and checks them against the degrees that the degree sampler has queried. */
bool es_edge_sampler_draw(es_edge_sampler *sampler, es_query_run *run, uint64_t draws,
                          const es_degree_sampler *degree_sampler, es_error *error);
/* Narrows a band that the degree sampler has filled, with two one-sided bounds for each vertex. */
bool es_edge_sampler_bound(const es_edge_sampler *sampler, const es_oracle *oracle,
                           double log_inverse_delta, es_confidence_band *band, es_error *error);
