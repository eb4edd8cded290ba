/* bench_queries SHAPE SIZE SEEDS EPSILON DELTA BUDGET ESTIMATOR: the exact answer for a virtual
 * graph, then the query model's for each seed, as lines of JSON. An EPSILON of 0 sets none. The
 * ESTIMATOR is adaptive, non-adaptive or a power. */
#include "test_query_graphs.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SHAPE = 1, SIZE, SEEDS, EPSILON, DELTA, BUDGET, ESTIMATOR, ARGUMENTS };

static void print_truth(const virtual_graph *g, double power) {
    printf("{\"edges\": %" PRId64 ", \"sum\": %.17g, \"ccdh\": [", g->ends / 2,
           true_moment(g, power));
    for (size_t i = g->count; i-- > 0;) {
        const layer *at = &g->layers[i];
        printf("[%" PRId64 ", %" PRId64 "]%s", at->degree, at->first_vertex + at->count,
               i ? ", " : "]}\n");
    }
}

static void print_figure(const char *name, es_figure figure) {
    printf(", \"%s\": {\"value\": %.17g, \"low\": %.17g, \"high\": %.17g}", name, figure.value,
           figure.low, figure.high);
}

static void print_result(const es_query_result *result) {
    const double epsilon = es_query_result_epsilon(result);
    printf("{\"queries\": %" PRIu64, es_query_result_queries(result, ES_QUERY_ALL));
    if (isfinite(epsilon)) {
        printf(", \"epsilon\": %.17g", epsilon);
    }
    es_figure figure;
    if (es_query_result_moment(result, 0, &figure)) {
        print_figure("sum", figure);
    }
    printf(", \"ccdh\": [");
    int64_t degree;
    for (size_t i = 0; es_query_result_point(result, i, &degree, &figure); i++) {
        printf("%s{\"degree\": %" PRId64, i ? ", " : "", degree);
        print_figure("vertices", figure);
        printf("}");
    }
    printf("]}\n");
}

static bool run_seeds(char **arguments, virtual_graph *g, es_query *query, es_error *error) {
    const double power = strtod(arguments[ESTIMATOR], NULL);
    const es_query_method method =
        strcmp(arguments[ESTIMATOR], "adaptive") == 0 ? ES_QUERY_ADAPTIVE : ES_QUERY_NON_ADAPTIVE;
    es_oracle *oracle = oracle_of(g, error);
    print_truth(g, power);
    bool done = oracle;
    for (uint64_t seed = 1; done && seed <= strtoull(arguments[SEEDS], NULL, 10); seed++) {
        es_query_set_seed(query, seed);
        es_query_result *result = power > 0 ? es_query_moments(query, oracle, &power, 1, error)
                                            : es_query_degree_curve(query, oracle, method, error);
        done = result;
        if (done) {
            print_result(result);
        }
        es_query_result_free(result);
    }
    es_oracle_free(oracle);
    return done;
}

int main(int count, char **arguments) {
    es_error error = {ES_ERROR_ARGUMENT,
                      "usage: bench_queries SHAPE SIZE SEEDS EPSILON DELTA BUDGET ESTIMATOR"};
    virtual_graph g = {0};
    double epsilon = 0;
    if (count == ARGUMENTS) {
        g = virtual_graph_of(arguments[SHAPE], strtoll(arguments[SIZE], NULL, 10));
        epsilon = strtod(arguments[EPSILON], NULL);
    }
    es_query *query = g.ends > 0 ? es_query_new(&error) : NULL;
    const bool done = query && (epsilon == 0 || es_query_set_epsilon(query, epsilon, &error)) &&
                      es_query_set_delta(query, strtod(arguments[DELTA], NULL), &error) &&
                      es_query_set_budget(query, strtoull(arguments[BUDGET], NULL, 10), &error) &&
                      run_seeds(arguments, &g, query, &error);
    if (!done) {
        fprintf(stderr, "%s\n", error.message);
    }
    es_query_free(query);
    free(g.layers);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
