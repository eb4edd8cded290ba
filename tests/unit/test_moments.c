#include "graphs.h"

#include <math.h>
#include <stdlib.h>

enum { VERTICES = 20000 };

static double power_sum(const int64_t *degrees, double power) {
    double sum = 0;
    for (size_t vertex = 0; vertex < VERTICES; vertex++) {
        sum += degrees[vertex] > 0 ? pow((double)degrees[vertex], power) : 0;
    }
    return sum;
}

static es_answers *ask(const graph *g, recipe settings, const es_options *options) {
    es_sketch *sketch = sketch_of(g, settings);
    es_answers *answers = es_estimate(sketch, options, NULL);
    es_sketch_free(sketch);
    return answers;
}

Test(moments, any_power_is_exact_where_the_graph_fits_and_close_where_not) {
    static const double powers[] = {0.1, 1, 2.5, 7, 16};
    graph g = skewed_graph(1, VERTICES, 80000);
    int64_t *degrees = exact_degrees(&g, VERTICES, 2);
    es_options *options = es_options_new(NULL);
    cr_assert(es_options_set_moments(options, powers, ES_COUNT_OF(powers), NULL));
    cr_assert_not(es_options_set_moments(options, (double[]){0}, 1, NULL));
    for (int small = 0; small < 2; small++) {
        es_answers *answers = ask(&g, (recipe){1, small ? 128 : 4096, "moments"}, options);
        for (size_t i = 0; i < ES_COUNT_OF(powers); i++) {
            const es_figure sum = figure_at(answers, "moments.sums.%zu.sum", i);
            cr_assert_eq(sum.exact, !small || powers[i] == 1);
            /* An error in a degree is multiplied by the power. */
            cr_assert_float_eq(
                pow(sum.value / power_sum(degrees, powers[i]), 1 / fmax(1, powers[i])), 1,
                small ? 0.03 : 1e-12);
        }
        const double count = count_at_least(degrees, VERTICES, 1);
        const double mean = power_sum(degrees, 1) / count;
        cr_assert_float_eq(figure_at(answers, "moments.variance").value /
                               ((power_sum(degrees, 2) / count) - (mean * mean)),
                           1, small ? 0.1 : 1e-12);
        es_answers_free(answers);
    }
    es_options_free(options);
    free(degrees);
    release(&g);
}

typedef struct distinct_values {
    double values[8];
    size_t count;
} distinct_values;

static void note_value(distinct_values *seen, double value) {
    for (size_t i = 0; i < seen->count; i++) {
        if (seen->values[i] == value) {
            return;
        }
    }
    cr_assert_lt(seen->count, ES_COUNT_OF(seen->values));
    seen->values[seen->count++] = value;
}

Test(canonical, a_hundred_seeds_give_two_values_at_most_and_one_promised_norm) {
    static const char *const paths[] = {"moments.l2_norm", "moments.sums.0.sum",
                                        "moments.sums.3.sum"};
    graph g = skewed_graph(2, VERTICES, 15000);
    int64_t *degrees = exact_degrees(&g, VERTICES, 2);
    const double truths[] = {sqrt(power_sum(degrees, 2)), power_sum(degrees, 0.5),
                             power_sum(degrees, 3)};
    const double promise[] = {0.8 * truths[0], truths[0], 1.2 * truths[0]};
    es_options *options = es_options_new(NULL);
    cr_assert(es_options_set_canonical(options, 0.4, NULL) &&
              es_options_set_l2_promise(options, promise, 3, NULL));
    distinct_values rounded[3] = {0};
    distinct_values settled[3] = {0};
    for (uint64_t seed = 0; seed < 100; seed++) {
        es_answers *answers = ask(&g, (recipe){seed, 64, "moments"}, options);
        for (size_t i = 0; i < 3; i++) {
            const double value = figure_at(answers, "%s.canonical", paths[i]).value;
            cr_assert_not(figure_at(answers, "%s", paths[i]).exact);
            cr_assert_float_eq(value / truths[i], 1, 0.4);
            note_value(&rounded[i], value);
            note_value(&settled[i], figure_at(answers, "%s.settled", paths[i]).value);
        }
        cr_assert_eq(figure_at(answers, "moments.l2_norm.promised").value, truths[0]);
        es_answers_free(answers);
    }
    cr_assert(rounded[0].count <= 2 && rounded[1].count <= 2 && rounded[2].count <= 2);
    cr_assert_gt(settled[0].count + settled[1].count + settled[2].count, 3);
    es_options_free(options);
    free(degrees);
    release(&g);
}
