#include "graphs.h"

#include <math.h>
#include <stdlib.h>

static double brute_force(const graph *g, int64_t vertices) {
    double best = 0;
    double edges = 0;
    for (uint32_t set = 0; set >> vertices == 0; set++) {
        double cut = 0;
        edges = 0;
        for (size_t i = 0; i < arc_count(g); i++) {
            const arc *edge = &g->arcs.items[i];
            edges += (double)edge->delta;
            cut += (set >> edge->src & 1) && !(set >> edge->dst & 1) ? (double)edge->delta : 0;
        }
        best = fmax(best, cut);
    }
    return best / edges;
}

static graph small_digraph(uint64_t *state, int64_t vertices) {
    graph g = {0};
    const int64_t heaviest = 1 + random_below(state, 9);
    for (int64_t left = 1 + random_below(state, 24); left > 0; left--) {
        const int64_t src = random_below(state, vertices);
        add_arc(&g, src, (src + 1 + random_below(state, vertices - 1)) % vertices,
                1 + random_below(state, heaviest));
    }
    return g;
}

/* Twelve copies side by side have the same optimum, and are too large to be solved outright. */
Test(dicut, on_a_thousand_small_digraphs_the_bounds_hold_against_brute_force) {
    for (uint64_t round = 0, state = 1; round < 1000; round++) {
        const int64_t vertices = 2 + random_below(&state, 7);
        graph g = small_digraph(&state, vertices);
        const double optimum = brute_force(&g, vertices);
        es_answers *answers = answers_of(&g, (recipe){round, 16, "dicut"});
        cr_assert_float_eq(figure_at(answers, "dicut.optimum").value, optimum, 1e-12);
        es_answers_free(answers);

        for (size_t i = 0, size = arc_count(&g); i < 11 * size; i++) {
            add_arc(&g, g.arcs.items[i].src + 10, g.arcs.items[i].dst + 10, g.arcs.items[i].delta);
        }
        answers = answers_of(&g, (recipe){round, 64, "dicut"});
        const es_figure snapshot = figure_at(answers, "dicut.snapshot");
        const double at_least = figure_at(answers, "dicut.at_least").value;
        const double at_most = figure_at(answers, "dicut.at_most").value;
        cr_assert(snapshot.exact && snapshot.value >= 0.483 * optimum &&
                  snapshot.value <= optimum + 1e-12);
        cr_assert(at_least <= optimum + 1e-12 && optimum <= at_most + 1e-12 &&
                      at_least >= 0.483 * at_most - 1e-12,
                  "round %d", (int)round);
        es_answers_free(answers);
        release(&g);
    }
}

enum { VERTICES = 120000 };
enum { STARS, REGULAR, ONE_WAY, MIXED, REPEATS, SHAPES };

static graph hard_shape(int shape) {
    graph g = {0};
    uint64_t state = 7;
    for (int64_t i = 0; i < 200000; i++) {
        const int64_t any = 1000 + random_below(&state, VERTICES - 1000);
        const int64_t hub =
            shape == STARS ? i % 5 : (int64_t)pow(1000, pow(random_share(&state), 3)) - 1;
        if (shape == REGULAR) {
            add_arc(&g, i / 2, ((i / 2) + 1 + (i % 2)) % 100000, 1);
        } else if (shape == ONE_WAY) {
            add_arc(&g, random_below(&state, 50000), 50000 + random_below(&state, 50000), 1);
        } else if (shape == REPEATS) {
            add_arc(&g, any, 1000 + random_below(&state, VERTICES - 1000), i % 10 ? 1 : 30);
        } else if (shape == MIXED && i % 2) {
            add_arc(&g, any, 1000 + random_below(&state, VERTICES - 1000), 1);
        } else if (random_below(&state, 4) < hub % 5) {
            add_arc(&g, hub, any, 1);
        } else {
            add_arc(&g, any, hub, 1);
        }
    }
    return g;
}

static void exact_values(const graph *g, double *total_bias, double *snapshot) {
    int64_t *out = exact_degrees(g, VERTICES, 0);
    int64_t *in = exact_degrees(g, VERTICES, 1);
    double *chances = es_allocate(VERTICES, sizeof *chances, NULL);
    double edges = 0;
    *total_bias = *snapshot = 0;
    for (size_t vertex = 0; vertex < VERTICES; vertex++) {
        const double imbalance = (double)(out[vertex] - in[vertex]);
        chances[vertex] = fmin(
            1,
            fmax(0, 0.5 + (imbalance / fmax(1, (double)(out[vertex] + in[vertex])) * 309 / 298)));
        *total_bias += fabs(imbalance) / 2;
        edges += (double)out[vertex];
    }
    for (size_t i = 0; i < arc_count(g); i++) {
        const arc *edge = &g->arcs.items[i];
        *snapshot += edge->src == edge->dst
                         ? 0
                         : (double)edge->delta * chances[edge->src] * (1 - chances[edge->dst]);
    }
    *total_bias /= edges;
    *snapshot /= edges;
    free(out);
    free(in);
    free(chances);
}

Test(dicut, hard_shapes_are_within_a_hundredth) {
    for (int shape = 0; shape < SHAPES; shape++) {
        graph g = hard_shape(shape);
        double total_bias = 0;
        double snapshot = 0;
        exact_values(&g, &total_bias, &snapshot);
        for (uint64_t seed = 0; seed < 3; seed++) {
            es_answers *answers = answers_of(&g, (recipe){seed, 1024, "dicut"});
            cr_assert_not(figure_at(answers, "dicut.total_bias").exact);
            cr_assert_float_eq(figure_at(answers, "dicut.total_bias").value, total_bias, 0.01,
                               "shape %d", shape);
            cr_assert_float_eq(figure_at(answers, "dicut.snapshot").value, snapshot,
                               shape == REPEATS ? 0.02 : 0.01, "shape %d", shape);
            double shares = 0;
            for (int cell = 0; cell < 25; cell++) {
                shares += figure_at(answers, "dicut.matrix.shares.%d.%d", cell / 5, cell % 5).value;
            }
            cr_assert_float_eq(shares, 1, 0.01);
            cr_assert(shape != ONE_WAY || figure_at(answers, "dicut.matrix.shares.4.0").value == 1);
            es_answers_free(answers);
        }
        release(&g);
    }
}

/* Senders have a positive bias and receivers a negative one, so (1 + total bias) / 2 is the planted
 * value. */
Test(dicut, the_bracket_holds_a_planted_cut_that_meets_the_upper_bound) {
    graph g = {0};
    uint64_t state = 3;
    for (int64_t i = 0; i < 6000; i++) {
        const int64_t weight = 1 + random_below(&state, 20);
        add_arc(&g, i, 10000 + i, 4 * weight);
        add_arc(&g, 10000 + i, i, weight);
        add_arc(&g, i, 10000 + random_below(&state, 6000), 8);
    }
    double across = 0;
    double edges = 0;
    for (size_t i = 0; i < arc_count(&g); i++) {
        across += g.arcs.items[i].src < 10000 ? (double)g.arcs.items[i].delta : 0;
        edges += (double)g.arcs.items[i].delta;
    }
    for (uint64_t seed = 0; seed < 100; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 128, "dicut"});
        const double at_least = figure_at(answers, "dicut.at_least").value;
        const double at_most = figure_at(answers, "dicut.at_most").value;
        cr_assert(at_least <= across / edges && across / edges <= at_most &&
                      at_most - at_least < 0.1,
                  "%f %f %f", at_least, across / edges, at_most);
        es_answers_free(answers);
    }
    release(&g);
}
