/* The inside of es_query_result. */
#pragma once

#include "query/confidence_band.h"
#include "query/rounds.h"

typedef struct es_query_moment {
    bool resolved;
    es_figure sum;
    double density;
} es_query_moment;

struct es_query_result {
    uint64_t queries[ES_QUERY_KINDS];
    double epsilon;
    char note[320];
    es_confidence_band band; /* empty but for a curve */
    es_query_moment moments[ES_MAX_LIST];
};

static inline bool es_query_epsilon_reached(const es_query_run *run,
                                            const es_query_result *result) {
    return result->epsilon <= run->query->epsilon;
}

/* Records the queries, and notes a shortfall. `unproved` says why the epsilon may be infinite. */
void es_query_finish(const es_query_run *run, es_query_result *result, const char *unproved);
