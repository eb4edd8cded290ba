/* A sketch depends on the net graph, and on nothing else. */
#include "graphs.h"

enum { ROUNDS = 24, MOST_PARTS = 6 };

/* The rounds cover integer, text and mixed ids, and weights that fold the counters 0 to 2 times. */
static graph graph_for(uint64_t round, uint64_t *state) {
    static const int64_t heaviest[] = {1, 1, 3000, 400000000};
    graph g = skewed_graph(round, 50 + random_below(state, 20000), 12000);
    g.text_every = (int64_t[]){0, 1, 7}[round % 3];
    for (size_t i = 0; i < arc_count(&g); i++) {
        g.arcs.items[i].delta = 1 + random_below(state, heaviest[round % 4]);
    }
    return g;
}

static recipe recipe_for(uint64_t round, uint64_t *state) {
    return (recipe){round, 16 + (uint64_t)random_below(state, 200), "all"};
}

/* Cuts the graph at random places, and sketches each piece with a batch size of its own. */
static size_t sketch_parts(const graph *g, recipe settings, uint64_t *state, es_sketch **parts) {
    const size_t count = 2 + (size_t)random_below(state, MOST_PARTS - 1);
    for (size_t part = 0, start = 0; part < count; part++) {
        const size_t left = arc_count(g) - start;
        const size_t size =
            part + 1 == count ? left : (size_t)random_below(state, (int64_t)left + 1);
        parts[part] = empty_sketch(settings);
        add_range(parts[part], g, start, start + size, 1 + (size_t)random_below(state, 1500));
        start += size;
    }
    return count;
}

/* Merges random pairs until one sketch is left, and frees the others. */
static es_sketch *merge_at_random(es_sketch **parts, size_t count, uint64_t *state) {
    for (; count > 1; count--) {
        const int64_t taken = random_below(state, (int64_t)count);
        es_sketch *from = parts[taken];
        parts[taken] = parts[count - 1];
        cr_assert(es_sketch_merge(parts[random_below(state, (int64_t)count - 1)], from, NULL));
        es_sketch_free(from);
    }
    return parts[0];
}

static void check_any_split_gives(const es_sketch *expected, graph *g, recipe settings,
                                  uint64_t *state) {
    es_sketch *parts[MOST_PARTS] = {0};
    shuffle(g, state);
    es_sketch *shuffled = sketch_of(g, settings);
    const size_t count = sketch_parts(g, settings, state, parts);
    es_sketch *sum = sum_of(parts, count);
    es_sketch *merged = merge_at_random(parts, count, state);
    cr_assert(same_bytes(shuffled, expected), "shuffled, seed %d", (int)settings.seed);
    cr_assert(same_bytes(sum, expected), "summed, seed %d", (int)settings.seed);
    cr_assert(same_bytes(merged, expected), "merged, seed %d", (int)settings.seed);
    es_sketch_free(shuffled);
    es_sketch_free(sum);
    es_sketch_free(merged);
}

Test(linearity, insertions_give_the_same_bytes_in_any_order_split_and_merge) {
    for (uint64_t round = 0, state = 1; round < ROUNDS; round++) {
        graph g = graph_for(round, &state);
        const recipe settings = recipe_for(round, &state);
        es_sketch *whole = sketch_of(&g, settings);
        check_any_split_gives(whole, &g, settings, &state);
        es_sketch_free(whole);
        release(&g);
    }
}

Test(linearity, at_a_pinned_level_deletions_leave_no_trace) {
    for (uint64_t round = 0, state = 2; round < ROUNDS; round++) {
        graph g = graph_for(round, &state);
        recipe settings = recipe_for(round, &state);
        settings.pinned = true;
        settings.level = (int)(round % 5);
        settings.estimators = "default,distinct_degree"; /* `isolated` remembers what it has seen */
        /* Every other round deletes everything, and must give the empty sketch. */
        const size_t added = arc_count(&g);
        const size_t kept = round % 2 ? added / 2 : 0;
        es_sketch *net = empty_sketch(settings);
        add_range(net, &g, 0, kept, 4096);
        for (size_t i = kept; i < added; i++) {
            add_arc(&g, g.arcs.items[i].src, g.arcs.items[i].dst, -g.arcs.items[i].delta);
        }
        check_any_split_gives(net, &g, settings, &state);
        es_sketch_free(net);
        release(&g);
    }
}

static graph graph_with_deletions(uint64_t round, uint64_t *state) {
    graph g = graph_for(round, state);
    for (size_t i = 0, added = arc_count(&g); i < added; i += 2) {
        add_arc(&g, g.arcs.items[i].src, g.arcs.items[i].dst, -g.arcs.items[i].delta);
    }
    shuffle(&g, state);
    return g;
}

/* Neither batch boundaries nor a restore change when a level of a full sketch rises. */
Test(linearity, with_deletions_the_bytes_depend_only_on_the_order_of_events) {
    for (uint64_t round = 0, state = 3; round < ROUNDS; round++) {
        graph g = graph_with_deletions(round, &state);
        recipe settings = recipe_for(round, &state);
        settings.full = true;
        es_sketch *straight = sketch_of(&g, settings);
        es_sketch *resumed = empty_sketch(settings);
        for (size_t start = 0; start < arc_count(&g); start += 3000) {
            add_range(resumed, &g, start, start + 3000, 1 + (size_t)random_below(&state, 700));
            es_sketch *restored = sum_of(&resumed, 1);
            es_sketch_free(resumed);
            resumed = restored;
        }
        cr_assert(same_bytes(straight, resumed), "round %d", (int)round);
        es_sketch_free(straight);
        es_sketch_free(resumed);
        release(&g);
    }
}

Test(linearity, a_sum_trims_once_so_that_what_cancels_costs_nothing) {
    const recipe settings = {.size_kib = 64, .estimators = "default,distinct_degree"};
    es_sketch *parts[16];
    for (size_t part = 0; part < 16; part++) {
        graph g = skewed_graph(part % 8, 100000, 100);
        for (size_t i = 0; i < arc_count(&g); i++) {
            g.arcs.items[i].delta = part < 8 ? 5000 : -5000;
        }
        parts[part] = sketch_of(&g, settings);
        release(&g);
    }
    es_sketch *sum = sum_of(parts, 16);
    es_sketch *empty = empty_sketch(settings);
    cr_assert(same_bytes(sum, empty));
    for (size_t part = 0; part < 16; part++) {
        es_sketch_free(parts[part]);
    }
    es_sketch_free(sum);
    es_sketch_free(empty);
}

Test(linearity, a_sketch_keeps_to_its_size_and_to_twice_that_in_memory) {
    for (uint64_t round = 0, state = 4; round < ROUNDS; round++) {
        graph g = graph_for(round, &state);
        for (size_t i = 0; round % 2 && i < arc_count(&g); i++) {
            g.arcs.items[i].src = (int64_t)(next_random(&state) >> 1);
        }
        recipe settings = recipe_for(round, &state);
        settings.estimators =
            (const char *[]){"default", "summary", "default,distinct_degree"}[round % 5 % 3];
        es_sketch *sketch = empty_sketch(settings);
        for (size_t start = 0; start < arc_count(&g); start += 500) {
            add_range(sketch, &g, start, start + 500, 500);
            es_buffer bytes = bytes_of(sketch);
            cr_assert_leq(bytes.size, settings.size_kib << 10);
            cr_assert_leq(es_sketch_memory(sketch), settings.size_kib << 11,
                          "round %d: %zu of %d KiB", (int)round, es_sketch_memory(sketch),
                          (int)settings.size_kib);
            es_buffer_release(&bytes);
        }
        es_sketch_free(sketch);
        release(&g);
    }
}

static uint64_t fingerprint_of(const graph *g, recipe settings) {
    es_sketch *sketch = sketch_of(g, settings);
    const uint64_t fingerprint = es_sketch_fingerprint(sketch);
    es_sketch_free(sketch);
    return fingerprint;
}

Test(linearity, the_fingerprint_sees_the_graph_and_not_the_settings) {
    graph g = skewed_graph(1, 1000, 5000);
    const recipe small = {.size_kib = 16};
    const uint64_t fingerprint = fingerprint_of(&g, small);
    cr_assert_eq(fingerprint, fingerprint_of(&g, (recipe){9, 100, "summary", true, 3}));
    add_arc(&g, 2000, 2001, 1);
    cr_assert_neq(fingerprint, fingerprint_of(&g, small));
    add_arc(&g, 2001, 2000, -1);
    cr_assert_neq(fingerprint, fingerprint_of(&g, small));
    add_arc(&g, 2000, 2001, -1);
    add_arc(&g, 2001, 2000, 1);
    cr_assert_eq(fingerprint, fingerprint_of(&g, small));
    release(&g);
}

Test(linearity, a_counter_never_wraps_unnoticed) {
    graph g = {0};
    add_arc(&g, 1, 2, ES_MAX_DELTA);
    es_sketch *sketch = sketch_of(&g, (recipe){.size_kib = 16});
    es_error error = {0};
    int doublings = 0;
    while (es_sketch_merge(sketch, sketch, &error)) {
        doublings++;
    }
    cr_assert_eq(doublings, 23);
    cr_assert_eq(error.status, ES_ERROR_LIMIT);
    es_answers *answers = es_estimate(sketch, NULL, NULL);
    cr_assert_eq(figure_at(answers, "summary.edges").value, 0x1p23 * 1e12);

    es_batch *batch = es_batch_new(NULL);
    for (int i = 0; i < 1000000; i++) {
        es_batch_add(batch, es_id_integer(1), es_id_integer(2), ES_MAX_DELTA, NULL);
    }
    size_t size = 0;
    cr_assert_not(es_sketch_update(sketch, batch, &error));
    cr_assert_null(es_sketch_encode(sketch, &size, &error));
    es_batch_free(batch);
    es_answers_free(answers);
    es_sketch_free(sketch);
    release(&g);
}
