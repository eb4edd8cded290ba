/* The degree curve by queries, after Bishnu, Chanda and Mishra, "Towards Tight Bounds for
 * Estimating Degree Distribution in Streaming and Query Models".
 *
 * The paper sizes its samples by the h-index, which a caller does not know. Here the samples grow
 * until their own bounds leave no curve that would put the answer out by more than epsilon. */
#include "query/query_result.h"
#include "query/edge_sampler.h"

/* A step draws a vertex and may ask its degree. The tally gets as many queries again. */
enum { CENSUS_COST = 2, EDGES_PER_STEP = 2 };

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

/* `tally` is NULL for the adaptive method. */
static bool judge(const es_query_run *run, const es_query_census *census,
                  const es_query_tally *tally, es_query_result *result, es_error *error) {
    es_query_band *band = &result->band;
    const double sides = tally ? 4 : 2;
    es_query_census_bound(census, run, es_query_surprise(run, sides * (double)band->count));
    if (tally) {
        const double surprise = es_query_surprise(run, sides * (double)run->oracle->vertices);
        if (!es_query_tally_bound(tally, run->oracle, surprise, band, error)) {
            return false;
        }
    }
    if (!es_query_band_settle(band)) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the draws fit no one degree curve, which has a chance below %g unless the "
                       "store changed, a draw is not uniform or a stated count is wrong",
                       run->query->delta);
    }
    result->epsilon = es_query_band_error(band);
    return true;
}

static bool sample(es_query_run *run, bool adaptive, es_query_result *result, es_error *error) {
    es_query_census census;
    es_query_tally tally = {0};
    es_table_init(&tally.sightings, 1);
    bool sound = es_query_census_init(&census, &result->band, adaptive, error);
    while (sound && es_query_next_round(run, CENSUS_COST + (adaptive ? 0 : EDGES_PER_STEP))) {
        sound = es_query_census_draw(&census, run, error) &&
                (adaptive ||
                 es_query_tally_draw(&tally, run, EDGES_PER_STEP * run->steps, &census, error));
        if (sound && run->round > 1) {
            sound = judge(run, &census, adaptive ? NULL : &tally, result, error);
            if (es_query_is_met(run, result)) {
                break;
            }
        }
    }
    es_query_census_release(&census);
    es_table_release(&tally.sightings);
    return sound;
}

es_query_result *es_query_degree_curve(const es_query *query, const es_oracle *oracle,
                                       es_query_method method, es_error *error) {
    es_query_run run;
    if (!es_query_begin(&run, query, oracle, error) || !check_callbacks(oracle, method, error)) {
        return NULL;
    }
    es_query_result *result = es_allocate(1, sizeof *result, error);
    if (!result || !es_query_band_init(&result->band, oracle->edges, query->epsilon, error) ||
        !sample(&run, method == ES_QUERY_ADAPTIVE, result, error)) {
        es_query_result_free(result);
        return NULL;
    }
    es_query_conclude(&run, result,
                      "vertices that no draw has met could change the curve, so it has no epsilon, "
                      "and only its intervals can be relied on");
    return result;
}
