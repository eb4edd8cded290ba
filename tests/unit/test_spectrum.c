#include "estimate/dense_eigenvalues.h"
#include "graphs.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

static size_t listed(const es_answers *answers) {
    return es_answers_length(answers, "estimates.spectrum.eigenvalues");
}

static void add_clique(graph *g, int64_t first, int64_t size) {
    for (int64_t vertex = first; vertex < first + size; vertex++) {
        for (int64_t other = first; other < vertex; other++) {
            add_arc(g, vertex, other, 1);
        }
    }
}

static void add_noise(graph *g, int64_t vertices, size_t edges) {
    for (uint64_t state = 1; edges > 0; edges--) {
        const int64_t src = 100000 + random_below(&state, vertices);
        add_arc(g, src, 100000 + random_below(&state, vertices), 1);
    }
}

enum { SIDE = 120 };

static void dense_eigenvalues(const graph *g, double values[SIDE]) {
    double matrix[SIDE][SIDE] = {{0}};
    for (size_t i = 0; i < arc_count(g); i++) {
        const arc *edge = &g->arcs.items[i];
        matrix[edge->src][edge->dst] += edge->src == edge->dst ? 0 : (double)edge->delta;
        matrix[edge->dst][edge->src] = matrix[edge->src][edge->dst];
    }
    cr_assert_eq(LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', SIDE, matrix[0], SIDE, values), 0);
}

/* Of two whose magnitudes are within `tie`, the positive one comes first. */
static void check_against_dense(const graph *g, uint64_t round, double tie) {
    double values[SIDE];
    dense_eigenvalues(g, values);
    es_answers *answers = answers_of(g, (recipe){round, 32, "spectrum"});
    for (size_t rank = 0, low = 0, high = SIDE - 1; rank < 6; rank++) {
        const double expected = values[high] > -values[low] - tie ? values[high--] : values[low++];
        if (fabs(expected) < 1e-9) {
            cr_assert_eq(listed(answers), rank, "round %d", (int)round);
            break;
        }
        const es_figure found = figure_at(answers, "spectrum.eigenvalues.%zu", rank);
        cr_assert(found.exact && fabs(found.value - expected) < 1e-6, "round %d: %f, not %f",
                  (int)round, found.value, expected);
    }
    es_answers_free(answers);
}

Test(spectrum, a_graph_that_fits_has_the_eigenvalues_of_its_dense_matrix) {
    for (uint64_t round = 0; round < 150; round++) {
        graph g = skewed_graph(round, 2 + (int64_t)(round % 19), round / 2);
        /* A second copy doubles every eigenvalue's multiplicity. */
        for (size_t i = 0, size = arc_count(&g); round % 2 && i < size; i++) {
            add_arc(&g, g.arcs.items[i].src + 20, g.arcs.items[i].dst + 20, 1);
        }
        check_against_dense(&g, round, 1e-9);
        release(&g);
    }
}

/* Forests and near-forests, with weights of both signs, and in some one edge far above the rest. */
Test(spectrum, leaves_and_small_components_keep_their_eigenvalues) {
    for (uint64_t round = 0, state = 1; round < 300; round++) {
        graph g = {0};
        for (int64_t left = 10 + random_below(&state, 90); left > 0; left--) {
            const int64_t src = random_below(&state, round % 2 ? SIDE : 15);
            const int64_t dst = random_below(&state, SIDE);
            add_arc(&g, src, dst, round % 3 ? 1 : random_below(&state, 9) - 3);
        }
        g.arcs.items[0].delta = round % 5 ? 1 : 40;
        /* The solver tells magnitudes apart down to 10^-7 of the largest. */
        check_against_dense(&g, round, round % 5 ? 1e-9 : 4e-6);
        release(&g);
    }
}

Test(spectrum, the_dense_solver_agrees_with_lapack) {
    for (uint64_t side = 1, state = 1; side <= SIDE; side++) {
        double square[SIDE][SIDE] = {{0}};
        double triangle[SIDE * (SIDE + 1) / 2];
        for (size_t row = 0, cell = 0; row < side; row++) {
            for (size_t column = 0; column <= row; column++) {
                /* Dense, nearly all zeros, and of rank 1. */
                const int64_t choices[] = {random_below(&state, 2001) - 1000,
                                           random_below(&state, 200) == 0, 7};
                square[row][column] = triangle[cell++] = (double)choices[side % 3];
            }
        }
        double expected[SIDE];
        double found[4 * SIDE];
        cr_assert_not(
            LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'U', (int)side, square[0], SIDE, expected));
        cr_assert(es_dense_eigenvalues(triangle, side, found));
        for (size_t i = 0; i < side; i++) {
            cr_assert_float_eq(found[i], expected[i], 1e-9, "side %d", (int)side);
        }
    }
}

/* The vertices are too many for all Lanczos vectors to be kept. */
Test(spectrum, a_large_graph_that_fits_is_solved_as_a_small_one_is) {
    graph g = {0};
    for (int64_t leg = 0; leg < 90000; leg++) {
        add_arc(&g, leg % 9, 1000 + leg, 1);
        add_arc(&g, 1000 + leg, 100000 + leg, 1 + (leg % 9 * 3));
    }
    es_answers *answers = answers_of(&g, (recipe){0, 16384, "spectrum"});
    /* A centre with k legs, whose outer edges weigh w, has the eigenvalues +-sqrt(k + w^2). */
    for (size_t rank = 0; rank < 6; rank++) {
        const size_t centre = 8 - (rank / 2);
        const double expected = hypot(100, 1 + (3 * (double)centre)) * (rank % 2 ? -1 : 1);
        const es_figure found = figure_at(answers, "spectrum.eigenvalues.%zu", rank);
        cr_assert(found.exact && fabs(found.value - expected) < 1e-6, "%f", found.value);
    }
    es_answers_free(answers);
    release(&g);
}

Test(spectrum, planted_blocks_are_found_with_their_signs_and_without_the_lift) {
    enum { SEEDS = 30 };
    graph g = {0};
    add_clique(&g, 0, 151);
    for (int64_t i = 0; i < 10000; i++) {
        add_arc(&g, 1000 + (i / 100), 2000 + (i % 100), 1);
    }
    add_noise(&g, 50000, 40000);
    double first = 0;
    int covered = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 1024, "spectrum"});
        first += figure_at(answers, "spectrum.eigenvalues.0").value / SEEDS;
        covered += holds(figure_at(answers, "spectrum.eigenvalues.0"), 150);
        cr_assert_eq(listed(answers), 3);
        cr_assert_lt(figure_at(answers, "spectrum.eigenvalues.1").value *
                         figure_at(answers, "spectrum.eigenvalues.2").value,
                     0);
        es_answers_free(answers);
    }
    cr_assert_float_eq(first, 150, 8);
    cr_assert_geq(covered, SEEDS - 4);
    release(&g);
}

Test(spectrum, equal_communities_are_not_taken_for_one_that_stands_out) {
    graph g = {0};
    for (int64_t community = 0; community < 8; community++) {
        add_clique(&g, 100 * community, 81);
    }
    double sum = 0;
    for (uint64_t seed = 0; seed < 15; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 8192, "spectrum", true, 1});
        sum += figure_at(answers, "spectrum.eigenvalues.0").value;
        es_answers_free(answers);
    }
    cr_assert_float_eq(sum / 15 / 80, 1, 0.08);
    release(&g);
}

/* Many equal cliques are the hard case: together they push the top far above any one of them. */
Test(spectrum, nothing_is_listed_where_nothing_is_above_the_floor) {
    for (int shape = 0; shape < 3; shape++) {
        graph g = {0};
        add_noise(&g, 5000, shape == 1 ? 0 : 15000);
        for (int64_t clique = 0; shape == 1 && clique < 25; clique++) {
            add_clique(&g, 100 * clique, 31);
        }
        add_clique(&g, 9000, shape == 2 ? 36 : 0);
        const double largest = (double[]){8, 30, 35}[shape];
        int wrong = 0;
        for (uint64_t seed = 0; seed < 60; seed++) {
            es_answers *answers = answers_of(&g, (recipe){seed, 256, "spectrum"});
            cr_assert_gt(figure_at(answers, "spectrum.noise_floor").value, largest, "shape %d",
                         shape);
            wrong += listed(answers) > 0 || !has_note(answers, "noise floor");
            es_answers_free(answers);
        }
        cr_assert_leq(wrong, 3, "shape %d: %d", shape, wrong);
        release(&g);
    }
}
