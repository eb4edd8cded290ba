/* What a caller hands to an estimator. A number that is 0 has not been set. */
#pragma once

#include "base/error.h"
#include "edgesketch_query.h"

struct es_oracle {
    void *context;
    es_oracle_degree *degree;
    es_oracle_vertex *random_vertex;
    es_oracle_edge *random_edge;
    es_oracle_item *random_item;
    uint64_t vertices;
    uint64_t edges;
    uint64_t most_items;
    double least_weight;
};

struct es_query {
    uint64_t seed;
    double epsilon;
    double delta;
    uint64_t budget;
};
