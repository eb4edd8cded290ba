/* libedgesketch's query model: estimates for a graph or a weighted set that sits in an indexed
 * store, from a few random look-ups in place of a pass over everything.
 *
 * Describe the store with an es_oracle, say how much accuracy or effort you want with an es_query,
 * and run an estimator. docs/query-model.md gives the methods and their costs.
 *
 * The rules of edgesketch.h on errors, ownership, threads and growth hold here too. An estimator
 * only reads its query and oracle, and calls the callbacks one at a time on the caller's thread. */
#ifndef EDGESKETCH_QUERY_H
#define EDGESKETCH_QUERY_H

#include "edgesketch.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The store ---- */

/* Each call of a callback is one query. A callback that fails returns false and describes the cause
 * in `error`, which is never NULL; the estimator then fails with that status.
 *
 * `random` is 64 fresh bits from the seed: a callback that draws by them alone makes a run
 * repeatable. Draws must be independent, so with replacement, and the store must not change during
 * a run. The text of an id needs to last only until the next callback begins. */

/* The edges at a vertex, in and out, with repeats and without self-loops. */
typedef bool es_oracle_degree(void *context, es_id vertex, int64_t *degree, es_error *error);
/* Any vertex with equal chance. Its degree may be 0. */
typedef bool es_oracle_vertex(void *context, uint64_t random, es_id *vertex, es_error *error);
/* Any edge with equal chance, each repeat being an edge. A self-loop is an error. */
typedef bool es_oracle_edge(void *context, uint64_t random, es_id *src, es_id *dst,
                            es_error *error);
/* An item with a chance in proportion to its weight, and that weight, which is above 0. */
typedef bool es_oracle_item(void *context, uint64_t random, es_id *item, double *weight,
                            es_error *error);

#define ES_ORACLE_MAX_COUNT (UINT64_C(1) << 50)

typedef struct es_oracle es_oracle;

/* An oracle without callbacks. `context` goes to each of them, and stays the caller's. */
ES_API es_oracle *es_oracle_new(void *context, es_error *error);
ES_API void es_oracle_free(es_oracle *oracle);

ES_API void es_oracle_set_degree(es_oracle *oracle, es_oracle_degree *degree);
/* Each with the exact number that it draws from, from 1 to ES_ORACLE_MAX_COUNT. */
ES_API bool es_oracle_set_random_vertex(es_oracle *oracle, es_oracle_vertex *draw,
                                        uint64_t vertices, es_error *error);
ES_API bool es_oracle_set_random_edge(es_oracle *oracle, es_oracle_edge *draw, uint64_t edges,
                                      es_error *error);
ES_API void es_oracle_set_random_item(es_oracle *oracle, es_oracle_item *draw);

/* Promises about the weighted set, which need not be tight. A power below 1 needs one of them. */
ES_API bool es_oracle_set_most_items(es_oracle *oracle, uint64_t items, es_error *error);
ES_API bool es_oracle_set_least_weight(es_oracle *oracle, double weight, es_error *error);

/* ---- Accuracy and effort ---- */

#define ES_QUERY_MIN_EPSILON 0.001
#define ES_QUERY_MIN_BUDGET 16
#define ES_QUERY_DEFAULT_BUDGET 20000000

/* Needs an epsilon, a budget or both. With an epsilon, a run stops once it has proved that accuracy
 * or spent its budget. With a budget alone, it draws as much as is sure to fit. */
typedef struct es_query es_query;

/* The defaults: seed 0, delta 0.05. */
ES_API es_query *es_query_new(es_error *error);
ES_API void es_query_free(es_query *query);

ES_API void es_query_set_seed(es_query *query, uint64_t seed);
/* The relative error to reach, from ES_QUERY_MIN_EPSILON and below 1. */
ES_API bool es_query_set_epsilon(es_query *query, double epsilon, es_error *error);
/* The chance, above 0 and below 1, that any interval of a result or its epsilon is wrong. */
ES_API bool es_query_set_delta(es_query *query, double delta, es_error *error);
/* The most queries of all kinds together, from ES_QUERY_MIN_BUDGET to ES_ORACLE_MAX_COUNT. Memory
 * grows with the distinct ids drawn, so an epsilon alone is held to ES_QUERY_DEFAULT_BUDGET. */
ES_API bool es_query_set_budget(es_query *query, uint64_t queries, es_error *error);

/* ---- Estimators ---- */

/* Running out of budget is no failure: the result says what it could prove. Answers that cannot
 * all be true of one store fail with ES_ERROR_INPUT. */
typedef struct es_query_result es_query_result;

typedef enum es_query_method {
    /* Asks the degrees of random edges' ends. Needs `degree` and `random_edge`. */
    ES_QUERY_ADAPTIVE = 0,
    /* Asks the degrees of random vertices only, so that no answer steers a query but by ending the
     * run. Needs `random_vertex` too, and far more queries. */
    ES_QUERY_NON_ADAPTIVE,
} es_query_method;

/* C(d), the number of vertices of degree at least d. An error of e means that at every d the value
 * is from (1 - e) C((1 + e) d) to (1 + e) C((1 - e) d). For h-index h, the queries grow like
 * edges / h at worst, and like (vertices + edges) / h when not adaptive. */
ES_API es_query_result *es_query_degree_curve(const es_query *query, const es_oracle *oracle,
                                              es_query_method method, es_error *error);

/* The sum of weight^t for each of 1 to ES_MAX_LIST powers t, from `random_item`; t = 1 gives the
 * total weight. Powers go up to ES_MAX_POWER. One of 1/2 or less is refused, since no sublinear
 * number of such draws can estimate it. */
ES_API es_query_result *es_query_moments(const es_query *query, const es_oracle *oracle,
                                         const double *powers, size_t count, es_error *error);

/* ---- Results: all intervals of one hold together, with a confidence of 1 - delta ---- */

ES_API void es_query_result_free(es_query_result *result);

typedef enum es_query_kind {
    ES_QUERY_ALL = 0,
    ES_QUERY_DEGREE,
    ES_QUERY_RANDOM_VERTEX,
    ES_QUERY_RANDOM_EDGE,
    ES_QUERY_RANDOM_ITEM,
} es_query_kind;

ES_API uint64_t es_query_result_queries(const es_query_result *result, es_query_kind kind);
/* The error that the run has proved for all its values, or infinity where it proved none. */
ES_API double es_query_result_epsilon(const es_query_result *result);
/* Why a figure is absent or the epsilon was missed, or NULL. It lives as long as the result. */
ES_API const char *es_query_result_note(const es_query_result *result);

/* The curve's points, by rising degree: each small one, then steps of at most 2%, for as long as a
 * vertex may reach it. False past the last, and for a result that is no curve. */
ES_API bool es_query_result_point(const es_query_result *result, size_t index, int64_t *degree,
                                  es_figure *vertices);
/* C(degree) for any degree from 1 up. False for a lower one, and for a result that is no curve. */
ES_API bool es_query_result_vertices(const es_query_result *result, int64_t degree,
                                     es_figure *vertices);

/* The sum for powers[index]. False where there is none, as when the draws could not bound it. */
ES_API bool es_query_result_moment(const es_query_result *result, size_t index, es_figure *sum);
/* The moment density among the items drawn: the most by which an item's share of that sum exceeds
 * its share of the weight. A guide to how hard the input is, with no interval. */
ES_API bool es_query_result_density(const es_query_result *result, size_t index, double *density);

#ifdef __cplusplus
}
#endif

#endif
