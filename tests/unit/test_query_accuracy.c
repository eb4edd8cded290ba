#include "graphs.h"
#include "test_query_graphs.h"

#include <math.h>
#include <stdlib.h>

static const double DELTA = 0.05;
static const char *const shapes[] = {"heavy-tailed", "regular", "dense",
                                     "star",         "stars",   "hidden-hub"};
static const double powers[] = {0.6, 1, 1.5, 2, 4};

/* The two curves are numbered as es_query_method has them. */
enum { MOMENTS = ES_QUERY_NON_ADAPTIVE + 1 };

static es_query_result *ask(const es_oracle *oracle, int estimator, es_query *query,
                            uint64_t seed) {
    es_error error = {0};
    es_query_set_seed(query, seed);
    es_query_result *result =
        estimator == MOMENTS
            ? es_query_moments(query, oracle, powers, ES_COUNT_OF(powers), &error)
            : es_query_degree_curve(query, oracle, (es_query_method)estimator, &error);
    cr_assert_not_null(result, "%s", error.message);
    return result;
}

static es_query *query_of(double epsilon, uint64_t budget) {
    es_query *query = es_query_new(NULL);
    cr_assert(es_query_set_delta(query, DELTA, NULL));
    cr_assert(epsilon == 0 || es_query_set_epsilon(query, epsilon, NULL));
    cr_assert(!budget || es_query_set_budget(query, budget, NULL));
    return query;
}

/* At every whole degree, and not only at the result's points. */
static bool is_true_curve(const es_query_result *result, const virtual_graph *g) {
    const double error = es_query_result_epsilon(result);
    double before = INFINITY;
    for (int64_t degree = 1; degree <= 2 * g->layers[0].degree; degree++) {
        es_figure figure;
        const double at = (double)degree;
        if (!es_query_result_vertices(result, degree, &figure) || figure.value > before ||
            !holds(figure, true_vertices(g, at)) || !holds(figure, figure.value) ||
            (figure.exact && figure.low != figure.high)) {
            return false;
        }
        if (isfinite(error) && (figure.value < (1 - error) * true_vertices(g, (1 + error) * at) ||
                                figure.value > (1 + error) * true_vertices(g, (1 - error) * at))) {
            return false;
        }
        before = figure.value;
    }
    return true;
}

static bool are_true_moments(const es_query_result *result, const virtual_graph *g) {
    const double error = es_query_result_epsilon(result);
    const double rounding = 1e-12;
    for (size_t i = 0; i < ES_COUNT_OF(powers); i++) {
        const double truth = true_moment(g, powers[i]);
        es_figure sum;
        if (!es_query_result_moment(result, i, &sum)) {
            cr_assert(isinf(error) && es_query_result_note(result));
        } else if (sum.low > truth * (1 + rounding) || sum.high < truth * (1 - rounding) ||
                   fabs((sum.value / truth) - 1) > error + rounding) {
            return false;
        }
    }
    return true;
}

/* Each shape is held to delta on its own, so that easy ones cannot cover for a hard one. */
static void check_promises(int estimator, int64_t size, double epsilon, uint64_t budget,
                           uint64_t seeds) {
    es_query *query = query_of(epsilon, budget);
    for (size_t i = 0; i < ES_COUNT_OF(shapes); i++) {
        virtual_graph g = virtual_graph_of(shapes[i], size);
        es_oracle *oracle = oracle_of(&g, NULL);
        double wrong = 0;
        for (uint64_t seed = 0; seed < seeds; seed++) {
            es_query_result *result = ask(oracle, estimator, query, seed);
            wrong += !(estimator == MOMENTS ? are_true_moments : is_true_curve)(result, &g);
            if (budget) {
                cr_assert_leq(es_query_result_queries(result, ES_QUERY_ALL), budget);
            } else {
                cr_assert_leq(es_query_result_epsilon(result), epsilon);
                cr_assert_null(es_query_result_note(result));
            }
            es_query_result_free(result);
        }
        cr_assert_leq(wrong, DELTA * (double)seeds, "%s: %g wrong", shapes[i], wrong);
        es_oracle_free(oracle);
        free(g.layers);
    }
    es_query_free(query);
}

Test(query_curve, adaptive_meets_its_epsilon) {
    check_promises(ES_QUERY_ADAPTIVE, 1000, 0.25, 0, 20);
}

Test(query_curve, non_adaptive_meets_its_epsilon) {
    check_promises(ES_QUERY_NON_ADAPTIVE, 500, 0.4, 0, 20);
}

Test(query_moments, meet_their_epsilon) {
    check_promises(MOMENTS, 10000, 0.25, 0, 20);
}

Test(query_budget, is_kept_and_the_intervals_hold_however_small_it_is) {
    for (int estimator = 0; estimator <= MOMENTS; estimator++) {
        check_promises(estimator, 2000, 0, ES_QUERY_MIN_BUDGET, 20);
        check_promises(estimator, 2000, 0, 1001, 20);
        check_promises(estimator, 2000, 0.01, 1501, 3);
    }
}

static uint64_t queries_for(const char *shape, int64_t size, int estimator, double epsilon) {
    virtual_graph g = virtual_graph_of(shape, size);
    es_oracle *oracle = oracle_of(&g, NULL);
    es_query *query = query_of(epsilon, 0);
    es_query_result *result = ask(oracle, estimator, query, 1);
    const uint64_t queries = es_query_result_queries(result, ES_QUERY_ALL);
    cr_assert_leq(es_query_result_epsilon(result), epsilon);
    cr_assert((estimator == MOMENTS ? are_true_moments : is_true_curve)(result, &g));
    es_query_result_free(result);
    es_query_free(query);
    es_oracle_free(oracle);
    free(g.layers);
    return queries;
}

/* Too few draws to meet most vertices, so the hubs' degrees must come from the edge sampler. */
Test(query_curve, non_adaptive_finds_hubs_from_edges_alone) {
    cr_assert_lt(queries_for("stars", 1000000, ES_QUERY_NON_ADAPTIVE, 0.7), 2000000);
}

Test(query_cost, grows_more_slowly_than_the_graph) {
    static const int estimators[] = {ES_QUERY_ADAPTIVE, MOMENTS};
    for (size_t i = 0; i < ES_COUNT_OF(estimators); i++) {
        cr_assert_lt(queries_for("heavy-tailed", 1000000, estimators[i], 0.3),
                     25 * queries_for("heavy-tailed", 10000, estimators[i], 0.3));
    }
}

/* With these draws the total weight is roughly known, but some seeds have not met the hub. */
Test(query_moments, allow_for_a_hub_that_no_draw_has_met) {
    layer layers[] = {{6000, 1, 0, 0}, {400, 10000, 1, 6000}};
    virtual_graph g = {layers, 2, 10001, 4006000};
    es_oracle *oracle = oracle_of(&g, NULL);
    es_query *query = query_of(0, 1000);
    int missed = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        es_query_result *result = ask(oracle, MOMENTS, query, seed);
        es_figure sum;
        cr_assert(es_query_result_moment(result, 4, &sum));
        cr_assert(are_true_moments(result, &g));
        missed += sum.value < 0.5 * true_moment(&g, powers[4]);
        es_query_result_free(result);
    }
    cr_assert_gt(missed, 4);
    es_query_free(query);
    es_oracle_free(oracle);
}

Test(query_moments, report_the_density_and_the_same_answer_for_the_same_seed) {
    virtual_graph g = virtual_graph_of("star", 10000);
    es_oracle *oracle = oracle_of(&g, NULL);
    es_query *query = query_of(0.05, 0);
    es_figure totals[3];
    for (uint64_t i = 0; i < 3; i++) {
        es_query_result *result = ask(oracle, MOMENTS, query, i / 2);
        double density;
        cr_assert(es_query_result_moment(result, 1, &totals[i]));
        /* The hub has half the weight, and nearly all of the sum of squares. */
        cr_assert(es_query_result_density(result, 3, &density));
        cr_assert_float_eq(density, 2, 0.2);
        cr_assert_not(es_query_result_moment(result, ES_COUNT_OF(powers), &totals[i]));
        cr_assert_not(es_query_result_vertices(result, 1, &totals[i]));
        es_query_result_free(result);
    }
    cr_assert(totals[0].value == totals[1].value && totals[1].value != totals[2].value);
    es_query_free(query);
    es_oracle_free(oracle);
    free(g.layers);
}

Test(query_curve, is_exact_once_all_is_met_and_leaves_out_isolated_vertices) {
    layer layers[] = {{7, 2, 0, 0}, {2, 5, 2, 14}, {0, 33, 7, 24}};
    virtual_graph g = {layers, 3, 40, 24};
    es_oracle *oracle = oracle_of(&g, NULL);
    es_query *query = query_of(0.1, 0);
    for (int method = 0; method < MOMENTS; method++) {
        es_query_result *result = ask(oracle, method, query, 1);
        int64_t degree = 0;
        es_figure figure;
        for (size_t i = 0; es_query_result_point(result, i, &degree, &figure); i++) {
            cr_assert(figure.exact && figure.value == (degree <= 2 ? 7 : 2));
        }
        cr_assert(degree == 7 && es_query_result_epsilon(result) == 0);
        cr_assert(es_query_result_vertices(result, INT64_MAX, &figure) && figure.high == 0);
        cr_assert_not(es_query_result_vertices(result, 0, &figure));
        es_query_result_free(result);
    }
    es_query_free(query);
    es_oracle_free(oracle);
}
