#include "graphs.h"
#include "statistics/chernoff.h"
#include "test_query_graphs.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum fault {
    NONE,
    TEXT_IDS,
    FAILS,
    FAILS_SILENTLY,
    LEAVES_ANSWER_UNSET,
    LONG_ID,
    SELF_LOOP,
    STUCK,
    ODD_NUMBER, /* every degree and weight is `number` */
    DRIFTS,
} fault;

/* A virtual graph behind callbacks that count their calls, and go wrong as told. */
typedef struct store {
    virtual_graph g;
    es_oracle *oracle;
    es_query *query;
    fault fault;
    double number;
    uint64_t calls[ES_QUERY_RANDOM_ITEM + 1];
    char texts[2][ES_MAX_ID_BYTES + 1];
} store;

static bool answer(store *s, es_query_kind kind, es_error *error) {
    s->calls[kind]++;
    if (++s->calls[ES_QUERY_ALL] < 100) {
        return true;
    }
    return s->fault != FAILS_SILENTLY &&
           (s->fault != FAILS || es_fail(error, ES_ERROR_UNAVAILABLE, "the disk is busy"));
}

static void give_id(store *s, size_t which, es_id id, es_id *given) {
    char *text = s->texts[which];
    if (s->fault == TEXT_IDS) {
        /* An even id is now an integer and now its spelling, which must be one vertex. */
        const int length = snprintf(text, 32, "%s%" PRId64, id.integer % 2 ? "v" : "", id.integer);
        *given =
            id.integer % 2 || s->calls[ES_QUERY_ALL] % 3 ? es_id_text(text, (size_t)length) : id;
    } else if (s->fault != LEAVES_ANSWER_UNSET) {
        *given = s->fault == LONG_ID ? es_id_text(text, sizeof s->texts[0]) : id;
    }
}

static bool degree_in(void *context, es_id vertex, int64_t *degree, es_error *error) {
    store *s = context;
    memset(s->texts[0], 0, 32);
    memset(s->texts[1], 0, 32);
    if (vertex.text) {
        char digits[32] = {0};
        memcpy(digits, vertex.text, vertex.length);
        vertex = es_id_integer(strtoll(digits + (digits[0] == 'v'), NULL, 10));
    }
    virtual_degree(&s->g, vertex, degree, error);
    *degree = s->fault == ODD_NUMBER ? (int64_t)s->number : *degree;
    return answer(s, ES_QUERY_DEGREE, error);
}

static bool vertex_in(void *context, uint64_t random, es_id *vertex, es_error *error) {
    store *s = context;
    es_id id;
    virtual_vertex(&s->g, random, &id, error);
    give_id(s, 0, id, vertex);
    return answer(s, ES_QUERY_RANDOM_VERTEX, error);
}

static bool edge_in(void *context, uint64_t random, es_id *src, es_id *dst, es_error *error) {
    store *s = context;
    es_id ends[2];
    virtual_edge(&s->g, s->fault == STUCK ? random % 50 : random, &ends[0], &ends[1], error);
    give_id(s, 0, ends[0], src);
    give_id(s, 1, ends[s->fault != SELF_LOOP], dst);
    return answer(s, ES_QUERY_RANDOM_EDGE, error);
}

static bool item_in(void *context, uint64_t random, es_id *item, double *weight, es_error *error) {
    store *s = context;
    es_id id;
    virtual_item(&s->g, random, &id, weight, error);
    give_id(s, 0, id, item);
    *weight = s->fault == ODD_NUMBER ? s->number : *weight;
    *weight += s->fault == DRIFTS ? (double)s->calls[ES_QUERY_ALL] : 0;
    return answer(s, ES_QUERY_RANDOM_ITEM, error);
}

static store s;

static void open_store(void) {
    s = (store){virtual_graph_of("heavy-tailed", 2000), es_oracle_new(&s, NULL),
                es_query_new(NULL)};
    es_oracle_set_degree(s.oracle, degree_in);
    es_oracle_set_random_item(s.oracle, item_in);
    cr_assert(es_oracle_set_random_vertex(s.oracle, vertex_in, (uint64_t)s.g.vertices, NULL) &&
              es_oracle_set_random_edge(s.oracle, edge_in, (uint64_t)s.g.ends / 2, NULL) &&
              es_query_set_epsilon(s.query, 0.2, NULL));
}

static void close_store(void) {
    es_query_free(s.query);
    es_oracle_free(s.oracle);
    free(s.g.layers);
}

TestSuite(query_store, .init = open_store, .fini = close_store);

/* In place of a power. */
enum { ADAPTIVE = -100, NON_ADAPTIVE };

static es_query_result *estimate(double what, es_error *error) {
    memset(s.calls, 0, sizeof s.calls);
    if (what == ADAPTIVE || what == NON_ADAPTIVE) {
        return es_query_degree_curve(
            s.query, s.oracle, what == ADAPTIVE ? ES_QUERY_ADAPTIVE : ES_QUERY_NON_ADAPTIVE, error);
    }
    return es_query_moments(s.query, s.oracle, &what, 1, error);
}

static void refused(double what, es_status status, const char *words) {
    es_error error = {0};
    cr_assert_null(estimate(what, NULL), "no error where %s was due", words);
    cr_assert_null(estimate(what, &error));
    cr_assert(error.status == status && strstr(error.message, words), "%s, not %s", error.message,
              words);
}

static const double estimators[] = {ADAPTIVE, NON_ADAPTIVE, 2};

Test(query_store, every_call_is_reported_and_text_ids_change_nothing) {
    for (size_t i = 0; i < ES_COUNT_OF(estimators); i++) {
        es_figure figures[2];
        for (size_t text = 0; text < 2; text++) {
            s.fault = text ? TEXT_IDS : NONE;
            es_query_result *result = estimate(estimators[i], NULL);
            cr_assert_not_null(result);
            for (size_t kind = 0; kind < ES_COUNT_OF(s.calls); kind++) {
                cr_assert_eq(es_query_result_queries(result, (es_query_kind)kind), s.calls[kind]);
            }
            cr_assert(es_query_result_vertices(result, 2, &figures[text]) !=
                      es_query_result_moment(result, 0, &figures[text]));
            es_query_result_free(result);
        }
        cr_assert(figures[0].value == figures[1].value && figures[0].high == figures[1].high);
    }
}

Test(query_store, a_callback_that_fails_or_gives_a_bad_id_ends_the_run) {
    for (size_t i = 0; i < ES_COUNT_OF(estimators); i++) {
        s.fault = FAILS;
        refused(estimators[i], ES_ERROR_UNAVAILABLE, " failed: the disk is busy");
        cr_assert_eq(s.calls[ES_QUERY_ALL], 100);
        s.fault = FAILS_SILENTLY;
        refused(estimators[i], ES_ERROR_SYSTEM, "gave no reason");
        s.fault = LEAVES_ANSWER_UNSET;
        refused(estimators[i], ES_ERROR_INPUT, "an id of 0 bytes");
        s.fault = LONG_ID;
        refused(estimators[i], ES_ERROR_LIMIT, "an id of 4097 bytes");
    }
}

Test(query_store, impossible_degrees_and_weights_are_errors) {
    static const struct {
        double what;
        double number;
        es_status status;
        const char *words;
    } cases[] = {
        {ADAPTIVE, -1, ES_ERROR_INPUT, "degree gave -1"},
        {NON_ADAPTIVE, 1e9, ES_ERROR_INPUT, "degree gave 1000000000"},
        {ADAPTIVE, 0, ES_ERROR_INPUT, "0 for an end"},
        {ADAPTIVE, 1000, ES_ERROR_INPUT, "add up to more"},
        {NON_ADAPTIVE, 0, ES_ERROR_INPUT, "a degree is wrong"},
        {2, 0, ES_ERROR_INPUT, "a weight of 0"},
        {2, -1, ES_ERROR_INPUT, "a weight of -1"},
        {2, NAN, ES_ERROR_INPUT, "a weight of"},
        {2, INFINITY, ES_ERROR_INPUT, "a weight of inf"},
        {2, 1e200, ES_ERROR_LIMIT, "scale the weights down"},
        {2, 1e-200, ES_ERROR_LIMIT, "scale the weights up"},
    };
    s.fault = ODD_NUMBER;
    for (size_t i = 0; i < ES_COUNT_OF(cases); i++) {
        s.number = cases[i].number;
        refused(cases[i].what, cases[i].status, cases[i].words);
    }
    s.fault = DRIFTS;
    refused(2, ES_ERROR_INPUT, "one item the weights");
}

Test(query_store, draws_that_belie_the_description_are_errors) {
    for (int what = ADAPTIVE; what <= NON_ADAPTIVE; what++) {
        s.fault = SELF_LOOP;
        refused(what, ES_ERROR_INPUT, "self-loop");
        s.fault = STUCK;
        refused(what, ES_ERROR_INPUT, "not uniform");
    }
    s.fault = NONE;
    cr_assert(es_oracle_set_random_vertex(s.oracle, vertex_in, 100, NULL));
    refused(NON_ADAPTIVE, ES_ERROR_INPUT, "more than the 100 vertices");
    cr_assert(es_oracle_set_random_edge(s.oracle, edge_in, (uint64_t)s.g.ends, NULL));
    refused(ADAPTIVE, ES_ERROR_INPUT, "a stated count");
    cr_assert(es_oracle_set_most_items(s.oracle, 10, NULL));
    refused(1, ES_ERROR_INPUT, "more than the 10 items");
    cr_assert(es_oracle_set_most_items(s.oracle, 5000, NULL) &&
              es_oracle_set_least_weight(s.oracle, 2, NULL));
    refused(1, ES_ERROR_INPUT, "below the least weight");
}

Test(query_store, low_powers_are_refused_before_any_query) {
    refused(0.75, ES_ERROR_ARGUMENT, "the most items or the least weight");
    cr_assert(es_oracle_set_most_items(s.oracle, 5000, NULL));
    refused(0.5, ES_ERROR_ARGUMENT, "too light to be drawn");
    refused(-1, ES_ERROR_ARGUMENT, "proportional draws alone");
    refused(17, ES_ERROR_ARGUMENT, "at most 16");
    refused(NAN, ES_ERROR_ARGUMENT, "at most 16");
    cr_assert_eq(s.calls[ES_QUERY_ALL], 0);
    es_query_result *result = estimate(0.75, NULL);
    es_figure sum;
    cr_assert(es_query_result_moment(result, 0, &sum) && holds(sum, true_moment(&s.g, 0.75)));
    es_query_result_free(result);
}

Test(query_store, a_missed_epsilon_is_noted) {
    cr_assert(es_query_set_epsilon(s.query, 0.01, NULL) && es_query_set_budget(s.query, 999, NULL));
    for (size_t i = 0; i < ES_COUNT_OF(estimators); i++) {
        es_query_result *result = estimate(estimators[i], NULL);
        cr_assert_gt(es_query_result_epsilon(result), 0.01);
        cr_assert(strstr(es_query_result_note(result), "the budget ran out"));
        es_query_result_free(result);
    }
}

Test(query_store, an_incomplete_or_senseless_request_is_refused) {
    cr_assert_not(
        es_query_set_epsilon(s.query, 0, NULL) || es_query_set_epsilon(s.query, 1, NULL) ||
        es_query_set_epsilon(s.query, NAN, NULL) || es_query_set_delta(s.query, 0, NULL) ||
        es_query_set_delta(s.query, 1, NULL) || es_query_set_budget(s.query, 15, NULL) ||
        es_oracle_set_random_edge(s.oracle, edge_in, 0, NULL) ||
        es_oracle_set_random_vertex(s.oracle, vertex_in, UINT64_MAX, NULL) ||
        es_oracle_set_least_weight(s.oracle, 0, NULL));
    cr_assert_null(es_query_moments(s.query, s.oracle, estimators, 0, NULL));
    cr_assert_null(es_query_degree_curve(s.query, NULL, ES_QUERY_ADAPTIVE, NULL));
    cr_assert_null(es_query_degree_curve(s.query, s.oracle, (es_query_method)2, NULL));
    cr_assert(es_oracle_set_random_vertex(s.oracle, NULL, 1, NULL));
    refused(NON_ADAPTIVE, ES_ERROR_ARGUMENT, "callback random_vertex");
    es_oracle_set_degree(s.oracle, NULL);
    refused(ADAPTIVE, ES_ERROR_ARGUMENT, "callback degree");
    es_oracle_set_random_item(s.oracle, NULL);
    refused(2, ES_ERROR_ARGUMENT, "callback random_item");
    es_query_free(s.query);
    s.query = es_query_new(NULL);
    refused(2, ES_ERROR_ARGUMENT, "an epsilon, a budget or both");
}

/* Seeds cannot tell a bound that fails once in 100 from one that should once in 1,000; sums can. */
Test(query_bounds, fail_no_more_often_than_stated_by_the_exact_binomial) {
    static const double means[] = {0.001, 0.02, 0.3, 0.9, 0.999};
    const int draws = 400;
    const double log_inverse_delta = 5;
    for (size_t i = 0; i < ES_COUNT_OF(means); i++) {
        const double mean = means[i];
        const es_bounds counts = es_chernoff_count_bounds(mean * draws, log_inverse_delta);
        double failures[4] = {0};
        for (int sum = 0; sum <= draws; sum++) {
            const double chance =
                exp(lgamma(draws + 1) - lgamma(sum + 1) - lgamma(draws - sum + 1) +
                    (sum * log(mean)) + ((draws - sum) * log1p(-mean)));
            const es_bounds range = es_chernoff_mean_bounds(sum, draws, log_inverse_delta);
            failures[0] += chance * (range.low > mean);
            failures[1] += chance * (range.high < mean);
            failures[2] += chance * (sum < counts.low);
            failures[3] += chance * (sum >= counts.high);
        }
        for (size_t side = 0; side < 4; side++) {
            cr_assert_leq(failures[side], exp(-log_inverse_delta));
        }
        cr_assert_gt(failures[0] + failures[1], exp(-log_inverse_delta) / 100);
    }
}
