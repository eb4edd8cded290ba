#include "graphs.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const branches[] = {"degree.out", "degree.in", "degree"};

static size_t length_of(const es_answers *answers, const char *branch, const char *list) {
    char path[64];
    snprintf(path, sizeof path, "estimates.%s.%s", branch, list);
    return es_answers_length(answers, path);
}

typedef struct score_counts {
    double points;
    double covered;
    double near; /* within the bicriteria tolerance */
} score_counts;

/* Also checks the curve's shape. Every `stride`-th point is scored. */
static void score_curve(const es_answers *answers, const char *branch, const int64_t *degrees,
                        int64_t vertices, double tolerance, size_t stride, score_counts *score) {
    double degree = 0;
    double count = INFINITY;
    bool well_formed = true;
    for (size_t i = 0; i < length_of(answers, branch, "ccdh"); i++) {
        const double next = figure_at(answers, "%s.ccdh.%zu.degree", branch, i).value;
        const es_figure figure = figure_at(answers, "%s.ccdh.%zu.vertices", branch, i);
        well_formed &= next > degree && next <= fmax(degree + 1, 1.02 * degree) &&
                       figure.value <= count && holds(figure, figure.value);
        degree = next;
        count = figure.value;
        if (i % stride == 0) {
            score->points++;
            score->covered += holds(figure, count_at_least(degrees, vertices, degree));
            score->near += count >= (1 - tolerance) * count_at_least(degrees, vertices,
                                                                     (1 + tolerance) * degree) &&
                           count <= (1 + tolerance) *
                                        count_at_least(degrees, vertices, (1 - tolerance) * degree);
        }
    }
    cr_assert(well_formed);
    cr_assert_eq(degree, figure_at(answers, "%s.max", branch).value);
}

Test(degree, a_graph_that_fits_is_exact_in_every_direction) {
    graph g = skewed_graph(1, 2000, 30000);
    for (size_t i = 0; i < 9000; i++) {
        add_arc(&g, g.arcs.items[i].src, g.arcs.items[i].dst, -1);
    }
    es_answers *answers = answers_of(&g, (recipe){.size_kib = 256});
    for (int end = 0; end < 3; end++) {
        int64_t *degrees = exact_degrees(&g, 2000, end);
        score_counts score = {0};
        score_curve(answers, branches[end], degrees, 2000, 0, 1, &score);
        cr_assert(score.points > 100 && score.near == score.points);
        const es_figure h = figure_at(answers, "%s.h_index", branches[end]);
        cr_assert(h.exact && count_at_least(degrees, 2000, h.value) >= h.value &&
                  count_at_least(degrees, 2000, h.value + 1) < h.value + 1);
        free(degrees);
    }
    es_answers_free(answers);
    release(&g);
}

Test(degree, past_the_size_the_curve_is_close_and_its_band_holds) {
    enum { VERTICES = 30000, SEEDS = 8 };
    graph g = skewed_graph(2, VERTICES, 200000);
    g.text_every = 2;
    score_counts score = {0};
    int64_t *degrees[3];
    for (int end = 0; end < 3; end++) {
        degrees[end] = exact_degrees(&g, VERTICES, end);
    }
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 256, "degree"});
        cr_assert_not(figure_at(answers, "summary.vertices").exact);
        for (int end = 0; end < 3; end++) {
            score_curve(answers, branches[end], degrees[end], VERTICES, 0.1, 7, &score);
        }
        cr_assert_str_eq(es_answers_text(answers, "estimates.degree.out.hubs.0.vertex"), "v0");
        cr_assert_str_eq(es_answers_text(answers, "estimates.degree.in.hubs.0.vertex"), "3");
        es_answers_free(answers);
    }
    cr_assert_geq(score.near / score.points, 0.99);
    cr_assert_geq(score.covered / score.points, 0.93);
    for (int end = 0; end < 3; end++) {
        free(degrees[end]);
    }
    release(&g);
}

Test(degree, strided_ids_sample_as_well_as_any) {
    static const int64_t strides[] = {1, 1000, INT64_C(1) << 16, INT64_C(1) << 32,
                                      INT64_C(1) << 45};
    for (size_t kind = 0; kind < ES_COUNT_OF(strides); kind++) {
        graph g = {0};
        for (int64_t i = 0; i < 10000; i++) {
            add_arc(&g, i * strides[kind], (i + 1) * strides[kind], 1);
        }
        int covered = 0;
        for (uint64_t seed = 0; seed < 50; seed++) {
            es_answers *answers = answers_of(&g, (recipe){seed, 16, "summary"});
            covered += holds(figure_at(answers, "summary.vertices"), 10001) +
                       holds(figure_at(answers, "summary.distinct_pairs"), 10000);
            es_answers_free(answers);
        }
        cr_assert_geq(covered, 88, "stride %zu: %d", kind, covered);
        release(&g);
    }
}

/* Each vertex points to the next `reach`, around a ring; with a step of 2 that is a matching. */
static graph ring(int64_t vertices, int64_t reach, int64_t step) {
    graph g = {0};
    for (int64_t vertex = 0; vertex < vertices; vertex += step) {
        for (int64_t ahead = 1; ahead <= reach; ahead++) {
            add_arc(&g, vertex, (vertex + ahead) % vertices, 1);
        }
    }
    return g;
}

Test(degree, regular_graphs_grow_no_hubs_from_noise) {
    static const int64_t shapes[][4] = {/* vertices, reach, step, degree */
                                        {40000, 1, 2, 1},
                                        {20000, 5, 1, 10},
                                        {1500, 40, 1, 80},
                                        {601, 300, 1, 600}};
    for (size_t shape = 0; shape < ES_COUNT_OF(shapes); shape++) {
        graph g = ring(shapes[shape][0], shapes[shape][1], shapes[shape][2]);
        const double degree = (double)shapes[shape][3];
        for (uint64_t seed = 0; seed < 5; seed++) {
            es_answers *answers = answers_of(&g, (recipe){seed, 32, "degree"});
            cr_assert_eq(figure_at(answers, "degree.max").value, degree, "shape %zu", shape);
            cr_assert_leq(figure_at(answers, "degree.h_index").value, degree);
            cr_assert(holds(figure_at(answers, "degree.h_index"), degree));
            const double top = figure_at(answers, "degree.ccdh.%zu.vertices",
                                         length_of(answers, "degree", "ccdh") - 1)
                                   .value;
            cr_assert_float_eq(top / (double)shapes[shape][0], 1, 0.2);
            es_answers_free(answers);
        }
        release(&g);
    }
}

Test(degree, a_star_has_one_hub) {
    graph g = {0};
    for (int64_t leaf = 1; leaf <= 100000; leaf++) {
        add_arc(&g, 0, leaf, 1);
    }
    for (uint64_t seed = 0; seed < 5; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 64, "degree"});
        cr_assert_eq(length_of(answers, "degree", "hubs"), 1);
        cr_assert_str_eq(es_answers_text(answers, "estimates.degree.hubs.0.vertex"), "0");
        cr_assert_float_eq(figure_at(answers, "degree.max").value, 100000, 50);
        cr_assert_eq(figure_at(answers, "degree.ccdh.1.vertices").value, 1);
        cr_assert_eq(figure_at(answers, "degree.h_index").value, 1);
        cr_assert_eq(figure_at(answers, "degree.in.max").value, 1);
        es_answers_free(answers);
    }
    release(&g);
}

Test(degree, a_hub_that_no_sample_holds_still_counts) {
    graph g = skewed_graph(3, 30000, 100000);
    add_arc(&g, 40000, 40001, 25000);
    int nameless = 0;
    for (uint64_t seed = 0; seed < 6; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 64, "degree"});
        cr_assert_float_eq(figure_at(answers, "degree.max").value, 25000, 500);
        cr_assert_float_eq(figure_at(answers, "degree.hubs.1.degree").value, 25000, 500);
        const char *name = es_answers_text(answers, "estimates.degree.hubs.0.vertex");
        cr_assert(name ? strncmp(name, "4000", 4) == 0 : has_note(answers, "cannot be named"));
        nameless += !name;
        es_answers_free(answers);
    }
    cr_assert_gt(nameless, 0);
    release(&g);
}

Test(degree, nothing_and_one_edge) {
    graph g = {0};
    for (int count = 0; count < 2; count++) {
        const double edges = count;
        es_answers *answers = answers_of(&g, (recipe){0});
        cr_assert_eq(figure_at(answers, "summary.vertices").value, 2 * edges);
        cr_assert(figure_at(answers, "degree.max").exact);
        cr_assert_eq(figure_at(answers, "degree.max").value, edges);
        cr_assert_eq(figure_at(answers, "degree.h_index").value, edges);
        cr_assert_eq((double)length_of(answers, "degree", "ccdh"), edges);
        es_answers_free(answers);
        add_arc(&g, 1, 2, 1);
    }
    release(&g);
}
