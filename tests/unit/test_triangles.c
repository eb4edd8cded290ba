#include "graphs.h"

enum { MOST_VERTICES = 24 };

static double brute_force(const graph *g) {
    int64_t weights[MOST_VERTICES][MOST_VERTICES] = {{0}};
    for (size_t i = 0; i < arc_count(g); i++) {
        const arc *edge = &g->arcs.items[i];
        weights[edge->src][edge->dst] += edge->delta;
        weights[edge->dst][edge->src] += edge->delta;
    }
    double count = 0;
    for (size_t a = 0; a < MOST_VERTICES; a++) {
        for (size_t b = 0; b < a; b++) {
            for (size_t c = 0; c < b; c++) {
                count += weights[a][b] > 0 && weights[b][c] > 0 && weights[a][c] > 0;
            }
        }
    }
    return count;
}

Test(triangles, a_graph_that_fits_is_counted_exactly) {
    for (uint64_t round = 0; round < 100; round++) {
        graph g = skewed_graph(round, 3 + (int64_t)(round % (MOST_VERTICES - 2)), 4 * round);
        for (size_t i = 0, added = arc_count(&g); i < added; i += 3) {
            add_arc(&g, g.arcs.items[i].dst, g.arcs.items[i].src, -1);
        }
        es_answers *answers = answers_of(&g, (recipe){round, 64, "triangles"});
        const es_figure count = figure_at(answers, "triangles.count");
        cr_assert(count.exact && count.value == brute_force(&g), "round %d", (int)round);
        es_answers_free(answers);
        release(&g);
    }
}

/* Sizes a fifth apart land on each of the four levels of a halving. */
Test(triangles, the_estimate_is_unbiased_at_every_level) {
    graph g = {0};
    for (int64_t vertex = 0; vertex < 1800; vertex++) {
        for (int64_t other = vertex - (vertex % 6); other < vertex; other++) {
            add_arc(&g, vertex, other, 1);
        }
    }
    for (uint64_t size_kib = 40; size_kib < 84; size_kib = size_kib * 6 / 5) {
        double sum = 0;
        for (uint64_t seed = 0; seed < 40; seed++) {
            es_answers *answers = answers_of(&g, (recipe){seed, size_kib, "triangles"});
            sum += figure_at(answers, "triangles.count").value;
            es_answers_free(answers);
        }
        cr_assert_float_eq(sum / 40 / (300 * 20), 1, 0.05, "%d KiB: %f", (int)size_kib, sum / 40);
    }
    release(&g);
}

Test(triangles, the_interval_allows_for_two_hubs_whose_own_pair_is_not_sampled) {
    graph g = {0};
    add_arc(&g, 0, 1, 1);
    for (int64_t vertex = 2; vertex < 20002; vertex++) {
        add_arc(&g, 0, vertex, 1);
        add_arc(&g, 1, vertex, 1);
        add_arc(&g, 30000 + vertex, 30000 + vertex + (vertex % 3 == 1 ? -2 : 1), 1);
    }
    for (uint64_t seed = 0; seed < 5; seed++) {
        es_answers *answers = answers_of(&g, (recipe){seed, 512, "triangles"});
        cr_assert_geq(figure_at(answers, "triangles.count").high, 20000 + 6666);
        es_answers_free(answers);
    }
    release(&g);
}

Test(triangles, a_sample_without_any_gives_a_bound_even_where_all_share_a_side) {
    graph book = {0};
    add_arc(&book, 0, 1, 1);
    for (int64_t page = 2; page < 20002; page++) {
        add_arc(&book, 0, page, 1);
        add_arc(&book, 1, page, 1);
    }
    int empty = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        es_answers *answers = answers_of(&book, (recipe){seed, 32, "triangles"});
        const es_figure count = figure_at(answers, "triangles.count");
        if (count.value == 0) {
            cr_assert(!count.exact && count.high >= 20000 && has_note(answers, "upper bound"));
            empty++;
        }
        es_answers_free(answers);
    }
    cr_assert_gt(empty, 5);
    release(&book);
}
