/* The degree curve by queries, after Bishnu, Chanda and Mishra, "Towards Tight Bounds for
 * Estimating Degree Distribution in Streaming and Query Models", sections 4.3 and 5.
 *
 * The paper sizes its samples by the h-index, which a caller does not know. Here the samples grow
 * until their own bounds leave no curve that would put the answer out by more than epsilon. */
#include "query/edge_sampler.h"
#include "query/query_result.h"

/* A step draws a vertex and may query its degree. The edge sampler gets as many queries again. */
enum { DEGREE_SAMPLER_COST = 2, EDGES_PER_STEP = 2 };

static bool check_callbacks(const es_oracle *oracle, es_query_method method, es_error *error) {
    if (method != ES_QUERY_ADAPTIVE && method != ES_QUERY_NON_ADAPTIVE) {
        return es_fail(error, ES_ERROR_ARGUMENT, "there is no method %d", (int)method);
    }
    if (!oracle->degree || !oracle->random_edge) {
        return es_fail(error, ES_ERROR_ARGUMENT, "the degree curve needs the callback %s",
                       oracle->degree ? "random_edge" : "degree");
    }
    if (method == ES_QUERY_NON_ADAPTIVE && !oracle->random_vertex) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "the non-adaptive degree curve needs the callback random_vertex");
    }
    return true;
}

/* `edge_sampler` is NULL for the adaptive method. */
static bool evaluate_round(const es_query_run *run, const es_degree_sampler *degree_sampler,
                           const es_edge_sampler *edge_sampler, es_query_result *result,
                           es_error *error) {
    es_confidence_band *band = &result->band;
    const double sides = edge_sampler ? 4 : 2;
    es_degree_sampler_bound(degree_sampler, run,
                            es_query_log_inverse_delta(run, sides * (double)band->count));
    if (edge_sampler) {
        const double log_inverse_delta =
            es_query_log_inverse_delta(run, sides * (double)run->oracle->vertices);
        if (!es_edge_sampler_bound(edge_sampler, run->oracle, log_inverse_delta, band, error)) {
            return false;
        }
    }
    if (!es_band_make_monotone(band)) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the draws fit no one degree curve, which has a chance below %g unless the "
                       "store changed, a draw is not uniform or a stated count is wrong",
                       run->query->delta);
    }
    result->epsilon = es_band_epsilon(band);
    return true;
}

static bool sample(es_query_run *run, bool adaptive, es_query_result *result, es_error *error) {
    es_degree_sampler degree_sampler;
    es_edge_sampler edge_sampler = {0};
    es_table_init(&edge_sampler.occurrences, 1);
    bool ok = es_degree_sampler_init(&degree_sampler, &result->band, adaptive, error);
    while (ok && es_query_next_round(run, DEGREE_SAMPLER_COST + (adaptive ? 0 : EDGES_PER_STEP))) {
        ok = es_degree_sampler_draw(&degree_sampler, run, error) &&
             (adaptive || es_edge_sampler_draw(&edge_sampler, run, EDGES_PER_STEP * run->steps,
                                               &degree_sampler, error));
        if (ok && run->round > 1) {
            ok = evaluate_round(run, &degree_sampler, adaptive ? NULL : &edge_sampler, result,
                                error);
            if (es_query_epsilon_reached(run, result)) {
                break;
            }
        }
    }
    es_degree_sampler_release(&degree_sampler);
    es_table_release(&edge_sampler.occurrences);
    return ok;
}

es_query_result *es_query_degree_curve(const es_query *query, const es_oracle *oracle,
                                       es_query_method method, es_error *error) {
    es_query_run run;
    if (!es_query_begin(&run, query, oracle, error) || !check_callbacks(oracle, method, error)) {
        return NULL;
    }
    es_query_result *result = es_allocate(1, sizeof *result, error);
    if (!result || !es_band_init(&result->band, oracle->edges, query->epsilon, error) ||
        !sample(&run, method == ES_QUERY_ADAPTIVE, result, error)) {
        es_query_result_free(result);
        return NULL;
    }
    es_query_finish(&run, result,
                    "vertices that no draw has met could change the curve, so it has no epsilon, "
                    "and only its intervals can be relied on");
    return result;
}
