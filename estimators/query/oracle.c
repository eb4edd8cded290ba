/* The public functions that check and set an es_oracle and an es_query. */
#include "query/oracle.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static bool set_count(uint64_t *field, uint64_t count, uint64_t least, const char *what,
                      es_error *error) {
    if (count < least || count > ES_ORACLE_MAX_COUNT) {
        return es_fail(error, ES_ERROR_ARGUMENT, "%s is from %" PRIu64 " to 2^50, not %" PRIu64,
                       what, least, count);
    }
    *field = count;
    return true;
}

es_oracle *es_oracle_new(void *context, es_error *error) {
    es_oracle *oracle = es_allocate(1, sizeof *oracle, error);
    if (oracle) {
        oracle->context = context;
    }
    return oracle;
}

void es_oracle_free(es_oracle *oracle) {
    free(oracle);
}

void es_oracle_set_degree(es_oracle *oracle, es_oracle_degree *degree) {
    oracle->degree = degree;
}

bool es_oracle_set_random_vertex(es_oracle *oracle, es_oracle_vertex *draw, uint64_t vertices,
                                 es_error *error) {
    if (!set_count(&oracle->vertices, vertices, 1, "the number of vertices", error)) {
        return false;
    }
    oracle->random_vertex = draw;
    return true;
}

bool es_oracle_set_random_edge(es_oracle *oracle, es_oracle_edge *draw, uint64_t edges,
                               es_error *error) {
    if (!set_count(&oracle->edges, edges, 1, "the number of edges", error)) {
        return false;
    }
    oracle->random_edge = draw;
    return true;
}

void es_oracle_set_random_item(es_oracle *oracle, es_oracle_item *draw) {
    oracle->random_item = draw;
}

bool es_oracle_set_most_items(es_oracle *oracle, uint64_t items, es_error *error) {
    return set_count(&oracle->most_items, items, 1, "the number of items", error);
}

bool es_oracle_set_least_weight(es_oracle *oracle, double weight, es_error *error) {
    if (!(weight > 0 && isfinite(weight))) {
        return es_fail(error, ES_ERROR_ARGUMENT, "the least weight is finite and above 0, not %g",
                       weight);
    }
    oracle->least_weight = weight;
    return true;
}

es_query *es_query_new(es_error *error) {
    es_query *query = es_allocate(1, sizeof *query, error);
    if (query) {
        query->delta = 0.05;
    }
    return query;
}

void es_query_free(es_query *query) {
    free(query);
}

void es_query_set_seed(es_query *query, uint64_t seed) {
    query->seed = seed;
}

bool es_query_set_epsilon(es_query *query, double epsilon, es_error *error) {
    if (!(epsilon >= ES_QUERY_MIN_EPSILON && epsilon < 1)) {
        return es_fail(error, ES_ERROR_ARGUMENT, "epsilon is at least %g and below 1, not %g",
                       ES_QUERY_MIN_EPSILON, epsilon);
    }
    query->epsilon = epsilon;
    return true;
}

bool es_query_set_delta(es_query *query, double delta, es_error *error) {
    if (!(delta > 0 && delta < 1)) {
        return es_fail(error, ES_ERROR_ARGUMENT, "delta is above 0 and below 1, not %g", delta);
    }
    query->delta = delta;
    return true;
}

bool es_query_set_budget(es_query *query, uint64_t queries, es_error *error) {
    return set_count(&query->budget, queries, ES_QUERY_MIN_BUDGET, "a budget of queries", error);
}
