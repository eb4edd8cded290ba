/* The tail of the degree curve from random edges alone: a vertex at s of r draws among m edges has
 * a degree of about s m / r. */
#pragma once

#include "query/degree_sampler.h"

typedef struct es_query_tally {
    es_table sightings;
    uint64_t draws;
} es_query_tally;

/* Draws more edges, and checks them against the degrees that the census of vertices has asked. */
bool es_query_tally_draw(es_query_tally *tally, es_query_run *run, uint64_t draws,
                         const es_query_census *census, es_error *error);
/* Narrows a band that the census has filled, with two one-sided bounds for each vertex. */
bool es_query_tally_bound(const es_query_tally *tally, const es_oracle *oracle, double surprise,
                          es_query_band *band, es_error *error);
