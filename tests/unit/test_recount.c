#include "graphs.h"

#include <stdio.h>

enum { VERTICES = 20000, EDGES = 60000, SEEDS = 40 };

/* The second pass is of `again`. */
static es_answers *two_passes(const graph *g, const graph *again, recipe settings,
                              es_error *error) {
    es_sketch *sketch = sketch_of(g, settings);
    es_recount *recount = es_recount_new(sketch, error);
    es_batch *batch = batch_of(again, 0, arc_count(again));
    es_answers *answers = recount && es_recount_update(recount, batch, error)
                              ? es_recount_estimate(recount, NULL, error)
                              : NULL;
    es_batch_free(batch);
    es_recount_free(recount);
    es_sketch_free(sketch);
    return answers;
}

Test(recount, intervals_hold_the_truth_and_hubs_are_exact) {
    static const char *const paths[] = {"summary.vertices",
                                        "degree.ccdh.2.vertices",
                                        "degree.ccdh.11.vertices",
                                        "degree.in.ccdh.4.vertices",
                                        "degree.out.ccdh.0.vertices",
                                        "moments.sums.0.sum",
                                        "moments.sums.2.sum",
                                        "dicut.snapshot",
                                        "dicut.total_bias"};
    graph g = skewed_graph(3, VERTICES, EDGES);
    g.text_every = 3;
    es_answers *exact = answers_of(&g, (recipe){0, 0, "degree,moments,dicut", true, 0});
    int held[ES_COUNT_OF(paths)] = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        es_answers *answers = two_passes(&g, &g, (recipe){seed, 96, "degree,moments,dicut"}, NULL);
        for (size_t i = 0; i < ES_COUNT_OF(paths); i++) {
            const es_figure figure = figure_at(answers, "%s", paths[i]);
            const double truth = figure_at(exact, "%s", paths[i]).value;
            held[i] += holds(figure, truth);
            cr_assert(!figure.exact && figure.high - figure.low < 0.3 * truth, "%s", paths[i]);
        }
        for (int rank = 0; rank < 10; rank++) {
            char path[64];
            snprintf(path, sizeof path, "estimates.degree.hubs.%d.vertex", rank);
            const es_figure degree = figure_at(answers, "degree.hubs.%d.degree", rank);
            cr_assert(degree.exact &&
                      degree.value == figure_at(exact, "degree.hubs.%d.degree", rank).value);
            cr_assert_str_eq(es_answers_text(answers, path), es_answers_text(exact, path));
        }
        es_answers_free(answers);
    }
    for (size_t i = 0; i < ES_COUNT_OF(paths); i++) {
        cr_expect_geq(held[i], SEEDS * 0.85, "%s held %d times", paths[i], held[i]);
    }
    es_answers_free(exact);
    release(&g);
}

Test(recount, a_hub_with_one_neighbour_is_found_and_named) {
    graph g = skewed_graph(4, VERTICES, EDGES);
    g.text_every = 1000000;
    add_arc(&g, 61000000, 122000000, 30000);
    add_arc(&g, 61000000, 122000000, -1000);
    for (uint64_t seed = 0; seed < 5; seed++) {
        es_answers *answers = two_passes(&g, &g, (recipe){seed, 64, "degree"}, NULL);
        cr_assert_str_eq(es_answers_text(answers, "estimates.degree.out.hubs.0.vertex"),
                         "v61000000");
        const es_figure largest = figure_at(answers, "degree.max");
        cr_assert(largest.exact && largest.value == 29000);
        es_answers_free(answers);
    }
    release(&g);
}

Test(recount, the_moment_density_of_a_star) {
    graph g = {0};
    for (int64_t leaf = 1; leaf <= 9; leaf++) {
        add_arc(&g, 0, leaf, 1);
    }
    es_answers *answers = two_passes(&g, &g, (recipe){0, 64, "moments"}, NULL);
    cr_assert_float_eq(figure_at(answers, "moments.sums.0.density").value, 18.0 / 12, 1e-9);
    cr_assert_float_eq(figure_at(answers, "moments.sums.2.density").value, 9 * 18.0 / 90, 1e-9);
    es_answers_free(answers);
    release(&g);
}

Test(recount, other_input_is_refused_and_negative_edges_are_said) {
    graph g = skewed_graph(5, 2000, 5000);
    graph moved = skewed_graph(5, 2000, 5000);
    moved.arcs.items[77].dst += 5000;
    es_error error;
    cr_assert_null(two_passes(&g, &moved, (recipe){0, 16, "degree"}, &error));
    cr_assert(error.status == ES_ERROR_MISMATCH && strstr(error.message, "changed between"));
    cr_assert_null(two_passes(&g, &g, (recipe){0, 16, "triangles"}, &error));
    cr_assert_eq(error.status, ES_ERROR_ARGUMENT);

    add_arc(&g, 7000, 7001, -1);
    es_answers *answers = two_passes(&g, &g, (recipe){0, 256, "degree"}, NULL);
    cr_assert(has_note(answers, "second pass is not used"));
    es_answers_free(answers);
    release(&g);
    release(&moved);
}
