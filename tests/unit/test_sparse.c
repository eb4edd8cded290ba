/* A sparse sketch behaves as a full one does, and costs what its edges cost. */
#include "graphs.h"
#include "sketch/sketch.h"

enum { ROUNDS = 36, PIECES = 7 };

/* From a handful of edges to several times what the list holds, with every kind of id. */
static graph mixed_graph(uint64_t round, uint64_t *state) {
    static const int64_t most_edges[] = {30, 700, 2500, 9000};
    graph g = skewed_graph(round, 2 + random_below(state, 5000),
                           (size_t)random_below(state, most_edges[round % 4]));
    g.text_every = (int64_t[]){0, 1, 7}[round % 3];
    for (size_t i = 0; i < arc_count(&g); i++) {
        arc *edge = &g.arcs.items[i];
        edge->delta = round % 5 == 1 ? random_below(state, ES_MAX_DELTA) : 1;
        edge->dst = round % 7 == 2 && i % 3 ? es_unzigzag(next_random(state)) : edge->dst;
    }
    return g;
}

static recipe mixed_recipe(uint64_t round, uint64_t *state) {
    return (recipe){round, 16 + (uint64_t)random_below(state, 100),
                    (const char *[]){"all", "default", "summary"}[random_below(state, 3)],
                    round % 5 == 3, (int)(round % 6)};
}

static void delete_every(graph *g, size_t step) {
    for (size_t i = 0, added = arc_count(g); i < added; i += step) {
        add_arc(g, g->arcs.items[i].src, g->arcs.items[i].dst, -g->arcs.items[i].delta);
    }
}

static char *json_of(const es_sketch *sketch) {
    es_answers *answers = es_estimate(sketch, NULL, NULL);
    cr_assert_not_null(answers);
    char *json = es_answers_json(answers, NULL);
    es_answers_free(answers);
    return json;
}

static void check_alike(const es_sketch *sketch, const es_sketch *full, const char *how) {
    const int round = (int)full->settings.seed;
    char *answers[] = {json_of(sketch), json_of(full)};
    cr_assert(same_bytes(sketch, full), "%s, round %d", how, round);
    cr_assert_str_eq(answers[0], answers[1], "%s, round %d", how, round);
    cr_assert_eq(es_sketch_fingerprint(sketch), es_sketch_fingerprint(full));
    free(answers[0]);
    free(answers[1]);
}

/* Whole, added piece by piece, and summed. With `mixed`, some of the pieces are full. */
static void check_every_way(graph *g, recipe settings, bool mixed, uint64_t *state) {
    settings.full = true;
    es_sketch *full = sketch_of(g, settings);
    settings.full = false;
    shuffle(g, state);
    es_sketch *ways[] = {sketch_of(g, settings), empty_sketch(settings), NULL};
    es_sketch *pieces[PIECES];
    for (size_t i = 0, start = 0; i < PIECES; i++) {
        const size_t left = arc_count(g) - start;
        const size_t size =
            i + 1 == PIECES ? left : (size_t)random_below(state, 1 + (int64_t)left / 2);
        settings.full = mixed && random_below(state, 3) == 0;
        pieces[i] = empty_sketch(settings);
        add_range(pieces[i], g, start, start + size, 1 + (size_t)random_below(state, 900));
        start += size;
        es_buffer bytes = packed_of(pieces[i]);
        cr_assert(es_sketch_add_packed(ways[1], bytes.data, bytes.size, NULL));
        es_buffer_release(&bytes);
    }
    ways[2] = packed_sum_of(pieces, PIECES);
    for (size_t i = 0; i < ES_COUNT_OF(ways); i++) {
        check_alike(ways[i], full, (const char *[]){"whole", "added", "summed"}[i]);
        es_sketch_free(ways[i]);
    }
    for (size_t i = 0; i < PIECES; i++) {
        es_sketch_free(pieces[i]);
    }
    es_sketch_free(full);
    release(g);
}

Test(sparse, insertions_give_the_full_sketch_in_any_order_and_mix_of_forms) {
    for (uint64_t round = 0, state = 1; round < 2 * ROUNDS; round++) {
        graph g = mixed_graph(round, &state);
        check_every_way(&g, mixed_recipe(round, &state), round >= ROUNDS, &state);
    }
}

Test(sparse, deletions_give_the_full_sketch_where_levels_do_not_move) {
    for (uint64_t round = 0, state = 2; round < ROUNDS; round++) {
        graph g = mixed_graph(round, &state);
        delete_every(&g, 1 + (round % 3));
        add_arc(&g, 6001, 6002, -3);
        add_arc(&g, 6003, 6004, 0);
        recipe settings = mixed_recipe(round, &state);
        settings.pinned = true;
        check_every_way(&g, settings, round % 2, &state);
    }
}

Test(sparse, with_deletions_neither_batches_nor_shares_change_the_bytes) {
    for (uint64_t round = 0, state = 3; round < ROUNDS; round++) {
        graph g = mixed_graph(round, &state);
        delete_every(&g, 2);
        shuffle(&g, &state);
        const recipe settings = mixed_recipe(round, &state);
        es_sketch *straight = sketch_of(&g, settings);
        es_sketch *shared = empty_sketch(settings);
        const size_t shares = 1 + (round % 5);
        const size_t size = 1 + (size_t)random_below(&state, 300);
        size_t next[5] = {0};
        /* The shares take turns at random, and so run ahead of each other. */
        for (size_t finished = arc_count(&g) ? 0 : shares; finished < shares;) {
            const size_t share = (size_t)random_below(&state, (int64_t)shares);
            const size_t start = next[share];
            next[share] = start + size < arc_count(&g) ? start + size : arc_count(&g);
            finished += start < arc_count(&g) && next[share] == arc_count(&g);
            es_batch *batch = batch_of(&g, start, next[share]);
            cr_assert(es_sketch_update_share(shared, batch, share, shares, NULL));
            es_batch_free(batch);
        }
        check_alike(shared, straight, "shared");
        es_sketch *decoded = sum_of(&straight, 1);
        check_alike(straight, decoded, "decoded");
        es_sketch_free(decoded);
        es_sketch_free(straight);
        es_sketch_free(shared);
        release(&g);
    }
}

Test(sparse, edges_that_come_and_go_leave_a_small_exact_sketch) {
    enum { EDGES = 100000, LIVE = 300 };
    for (int64_t text_every = 0; text_every < 2; text_every++) {
        graph g = {.text_every = text_every};
        for (int64_t i = 0; i < EDGES; i++) {
            add_arc(&g, 1000 + i, i % 50, 1);
            if (i >= LIVE) {
                add_arc(&g, 1000 + i - LIVE, (i - LIVE) % 50, -1);
            }
        }
        es_sketch *sketch = sketch_of(&g, (recipe){0});
        cr_assert_lt(es_sketch_memory(sketch), LIVE * (text_every ? 400 : 70));
        es_answers *answers = es_estimate(sketch, NULL, NULL);
        const es_figure vertices = figure_at(answers, "summary.vertices");
        cr_assert(vertices.exact && vertices.value == LIVE + 50);
        es_answers_free(answers);
        es_sketch_free(sketch);
        release(&g);
    }
}

Test(sparse, edges_that_repeat_take_the_memory_of_the_distinct_ones) {
    enum { DISTINCT = 20000 };
    /* All edges in turn, again and again; and one edge between any two of the others. */
    for (int64_t shape = 0; shape < 2; shape++) {
        graph g = {0};
        for (int64_t i = 0; i < (int64_t)DISTINCT * 30; i++) {
            const int64_t chatty = i % 30 ? 0 : i / 30;
            add_arc(&g, -1, shape ? chatty : i % DISTINCT, 1);
        }
        es_sketch *sketch = sketch_of(&g, (recipe){0});
        cr_assert_lt(es_sketch_memory(sketch), 3 * sizeof(es_edge) * DISTINCT);
        es_sketch_free(sketch);
        release(&g);
    }
}

Test(sparse, an_empty_sketch_takes_next_to_no_memory) {
    es_sketch *sum = es_sketch_sum_packed(NULL, 0, NULL, NULL, NULL);
    es_sketch *full = empty_sketch((recipe){.full = true});
    cr_assert_lt(es_sketch_memory(sum), 512);
    cr_assert_eq(es_sketch_sample_fill(sum), 1);
    check_alike(sum, full, "empty");
    es_sketch_free(sum);
    es_sketch_free(full);
}

/* Sketches of 500 edges each: first those that add the graph, then those that delete all but its
 * first `kept` edges. Returns how many there are. */
static size_t add_then_delete(graph *g, size_t kept, recipe settings, es_sketch **pieces) {
    const size_t added = arc_count(g);
    for (size_t i = kept; i < added; i++) {
        add_arc(g, g->arcs.items[i].src, g->arcs.items[i].dst, -1);
    }
    for (size_t i = 0; i < arc_count(g) / 500; i++) {
        pieces[i] = empty_sketch(settings);
        add_range(pieces[i], g, 500 * i, 500 * (i + 1), 500);
    }
    return arc_count(g) / 500;
}

Test(sparse, a_sum_regains_the_precision_that_adding_in_place_loses) {
    /* The edges that are added, and those that are kept: few enough for a list, and too many. */
    static const size_t cases[][2] = {{6000, 500}, {30000, 15000}};
    const recipe settings = {.size_kib = 64};
    for (size_t i = 0; i < ES_COUNT_OF(cases); i++) {
        graph g = skewed_graph(i, 100000, cases[i][0]);
        es_sketch *pieces[90];
        const size_t count = add_then_delete(&g, cases[i][1], settings, pieces);
        es_sketch *net = empty_sketch(settings);
        add_range(net, &g, 0, cases[i][1], 4096);
        es_sketch *sum = packed_sum_of(pieces, count);
        es_sketch *running = empty_sketch(settings);
        for (size_t piece = 0; piece < count; piece++) {
            es_buffer bytes = packed_of(pieces[piece]);
            cr_assert(es_sketch_add_packed(running, bytes.data, bytes.size, NULL));
            es_buffer_release(&bytes);
            es_sketch_free(pieces[piece]);
        }
        check_alike(sum, net, "summed");
        cr_assert_eq(es_sketch_is_full(sum), i == 1);
        cr_assert_leq(es_sketch_memory(sum), settings.size_kib << 11);
        cr_assert_gt(es_sketch_sample_fill(sum), 0.6);
        cr_assert_lt(es_sketch_sample_fill(running), 0.5);
        cr_assert_eq(es_sketch_fingerprint(running), es_sketch_fingerprint(net));
        es_sketch_free(running);
        es_sketch_free(sum);
        es_sketch_free(net);
        release(&g);
    }
}

Test(sparse, a_count_that_would_wrap_fails_the_update) {
    for (int64_t dst = 1; dst <= 2; dst++) {
        graph g = {0};
        while (arc_count(&g) < 10000) {
            add_arc(&g, 1, dst, ES_MAX_DELTA);
        }
        es_sketch *sketch = empty_sketch((recipe){0});
        es_batch *batch = batch_of(&g, 0, arc_count(&g));
        es_error error = {0};
        size_t batches = 0;
        while (batches < 1000 && es_sketch_update(sketch, batch, &error)) {
            batches++;
        }
        size_t size = 0;
        cr_assert_eq(batches, INT64_MAX / ES_MAX_DELTA / 10000);
        cr_assert_eq(error.status, ES_ERROR_LIMIT);
        cr_assert_null(es_sketch_pack(sketch, &size, NULL));
        es_batch_free(batch);
        es_sketch_free(sketch);
        release(&g);
    }
}
