#include "graphs.h"

enum { NO, YES, UNKNOWN };

static int verdict_of(const es_answers *answers, const char *path) {
    es_figure figure;
    return es_answers_figure(answers, path, &figure) ? (int)figure.value : UNKNOWN;
}

static void check(const graph *g, recipe settings, int complete, int bipartite, const char *what) {
    settings.estimators = "completeness";
    es_answers *answers = answers_of(g, settings);
    cr_assert_eq(verdict_of(answers, "estimates.completeness.complete"), complete, "%s, seed %d",
                 what, (int)settings.seed);
    cr_assert_eq(verdict_of(answers, "estimates.completeness.complete_bipartite"), bipartite,
                 "%s, seed %d", what, (int)settings.seed);
    es_answers_free(answers);
}

enum { ORDER = 5 };

/* A graph is complete bipartite if some set has exactly the pairs that leave it. */
static void judge_by_trial(const graph *g, int *complete, int *bipartite) {
    unsigned neighbours[ORDER] = {0};
    unsigned active = 0;
    for (size_t i = 0; i < arc_count(g); i++) {
        neighbours[g->arcs.items[i].src] |= 1U << g->arcs.items[i].dst;
        neighbours[g->arcs.items[i].dst] |= 1U << g->arcs.items[i].src;
        active |= (1U << g->arcs.items[i].src) | (1U << g->arcs.items[i].dst);
    }
    const unsigned side = neighbours[g->arcs.items[0].src];
    *complete = *bipartite = YES;
    for (unsigned vertex = 0; vertex < ORDER; vertex++) {
        if (neighbours[vertex]) {
            *complete &= neighbours[vertex] == (active & ~(1U << vertex));
            *bipartite &= neighbours[vertex] == (side >> vertex & 1 ? active & ~side : side);
        }
    }
}

/* At level 40 the samples are empty, and only the identities are left. */
Test(completeness, every_graph_on_five_vertices) {
    for (uint64_t pairs = 1, state = 1; pairs < 1024; pairs++) {
        graph g = {0};
        for (int64_t vertex = 0, bit = 0; vertex < ORDER; vertex++) {
            for (int64_t other = 0; other < vertex; other++) {
                if (pairs >> bit++ & 1) {
                    add_arc(&g, vertex, other, 1);
                }
            }
        }
        int complete = NO;
        int bipartite = NO;
        judge_by_trial(&g, &complete, &bipartite);
        es_answers *blind = answers_of(&g, (recipe){pairs, 16, "completeness", true, 40});
        cr_assert_eq(verdict_of(blind, "estimates.completeness.complete") == YES, complete);
        cr_assert_eq(verdict_of(blind, "estimates.completeness.complete_bipartite") == YES,
                     bipartite);
        es_answers_free(blind);
        check(&g, (recipe){pairs, 16}, complete, bipartite, "simple");
        for (size_t i = 0; i < arc_count(&g); i++) {
            g.arcs.items[i].delta = 1 + random_below(&state, 3);
        }
        check(&g, (recipe){pairs, 16}, complete, bipartite, "with repeats");
        release(&g);
    }
}

/* K_first where `second` is 0, and else K_first,second. */
static graph full_graph(int64_t first, int64_t second, bool both_ways) {
    graph g = {0};
    for (int64_t vertex = 0; vertex < first; vertex++) {
        for (int64_t other = second ? first : vertex + 1; other < first + second; other++) {
            add_arc(&g, vertex, other, 1);
            add_arc(&g, other, vertex, both_ways);
        }
    }
    return g;
}

/* Two edges too few are a pair that is missing, or two pairs that go one way. Only a sample that
 * holds one of their ends can tell. */
static void check_not_yes(const graph *g, recipe settings) {
    settings.estimators = "completeness";
    es_answers *answers = answers_of(g, settings);
    const int verdicts[] = {verdict_of(answers, "estimates.completeness.complete"),
                            verdict_of(answers, "estimates.completeness.complete_bipartite")};
    for (size_t i = 0; i < ES_COUNT_OF(verdicts); i++) {
        cr_assert(verdicts[i] == NO ||
                  (verdicts[i] == UNKNOWN && has_note(answers, "repeat unequally")));
    }
    es_answers_free(answers);
}

Test(completeness, one_edge_decides_though_no_sample_holds_it) {
    static const int64_t shapes[][2] = {{120, 0}, {50, 100}, {6, 1500}, {1, 3000}};
    for (uint64_t round = 0; round < 8 * ES_COUNT_OF(shapes); round++) {
        const int64_t *shape = shapes[round % ES_COUNT_OF(shapes)];
        const int64_t last = shape[0] + shape[1] - 1;
        const int clique = !shape[1];
        const bool both_ways = round / ES_COUNT_OF(shapes) % 2;
        const recipe settings = {round, 16};
        graph g = full_graph(shape[0], shape[1], both_ways);
        check(&g, settings, clique, !clique, "whole");
        es_answers *answers = answers_of(&g, (recipe){round, 16, "completeness"});
        cr_assert(figure_at(answers, "completeness.density").exact);
        cr_assert(clique || (figure_at(answers, "completeness.sides.0").value == (double)shape[0] &&
                             figure_at(answers, "completeness.sides.1").value == (double)shape[1]));
        es_answers_free(answers);

        /* A star stays a star. */
        add_arc(&g, 0, last, -1);
        add_arc(&g, last, 0, -both_ways);
        if (both_ways && shape[0] > 1) {
            check_not_yes(&g, settings);
        } else {
            check(&g, settings, NO, shape[0] == 1, "one deleted");
        }
        if (!both_ways && shape[0] > 1) {
            add_arc(&g, last - 1, last - 2, 1);
            check(&g, settings, NO, NO, "one moved");
        }
        release(&g);
    }
}

Test(completeness, a_repeat_that_no_sample_holds_gives_no_wrong_no) {
    int unknown = 0;
    for (uint64_t seed = 0; seed < 20; seed++) {
        const bool clique = seed % 2;
        graph g = full_graph(clique ? 120 : 50, clique ? 0 : 100, seed % 4 < 2);
        add_arc(&g, 3, 77, 1);
        es_answers *answers = answers_of(&g, (recipe){seed, 16, "completeness"});
        const int verdict =
            verdict_of(answers, clique ? "estimates.completeness.complete"
                                       : "estimates.completeness.complete_bipartite");
        cr_assert(verdict == YES || (verdict == UNKNOWN && has_note(answers, "repeat unequally")));
        unknown += verdict == UNKNOWN;
        es_answers_free(answers);
        release(&g);
    }
    cr_assert_gt(unknown, 0);
}
