/* One run of an estimator: its rounds of draws, and every call of a callback, counted and checked.
 *
 * How many draws an input needs is unknown until it has been sampled, so each round doubles the
 * sample. The first only collects some ids. Each later one is evaluated on a share of delta of its
 * own, so that stopping at the first good one costs no confidence. */
#pragma once

#include "query/oracle.h"

enum { ES_QUERY_KINDS = ES_QUERY_RANDOM_ITEM + 1 };

typedef struct es_query_run {
    const es_query *query;
    const es_oracle *oracle;
    uint64_t queries[ES_QUERY_KINDS];
    uint64_t stream; /* the seed of the random bits */
    uint64_t words;  /* how many it has given */
    int64_t round;   /* from 1 */
    uint64_t steps;  /* in this round */
    uint64_t all_steps;
    bool is_last;
    es_error cause;             /* where a callback writes */
    char text[ES_MAX_ID_BYTES]; /* of the vertex last drawn */
} es_query_run;

typedef struct es_query_vertex {
    es_id id; /* lasts until the next draw */
    int64_t key;
} es_query_vertex;

bool es_query_begin(es_query_run *run, const es_query *query, const es_oracle *oracle,
                    es_error *error);
/* Plans a round of steps that take up to `cost` queries each. False once the budget is spent. */
bool es_query_next_round(es_query_run *run, uint64_t cost);
/* The log(1/delta) at which this many one-sided bounds all hold, within the round's share of
 * delta. */
double es_query_log_inverse_delta(const es_query_run *run, double bounds);

bool es_query_draw_vertex(es_query_run *run, es_query_vertex *vertex, es_error *error);
/* Either end of a random edge, which is a vertex drawn in proportion to its degree. */
bool es_query_draw_end(es_query_run *run, es_query_vertex *vertex, es_error *error);
bool es_query_draw_edge(es_query_run *run, int64_t keys[2], es_error *error);
bool es_query_draw_item(es_query_run *run, int64_t *key, double *weight, es_error *error);
bool es_query_ask_degree(es_query_run *run, es_id vertex, int64_t *degree, es_error *error);
