/* Every way to update a sketch gives the same bytes. */
#include "graphs.h"
#include "sketch/sketch.h"

#include <pthread.h>

/* With deletions that come too early, so that levels and folds depend on the order. */
static graph awkward_graph(uint64_t round, uint64_t *state) {
    graph g = skewed_graph(round, 20000, 9000 + (size_t)random_below(state, 512));
    g.text_every = (int64_t[]){0, 0, 5}[round % 3];
    for (size_t i = 0; round % 2 && i < arc_count(&g); i++) {
        g.arcs.items[i].delta = random_below(state, 9000) - 3000;
        g.arcs.items[i].dst = i % 9 ? g.arcs.items[i].dst : es_unzigzag(next_random(state));
    }
    return g;
}

Test(kernels, every_set_that_this_processor_runs_agrees_with_the_scalar_one) {
    size_t sets = 0;
    while (es_kernels_at(sets)) {
        sets++;
    }
    cr_assert_str_eq(es_kernels_at(sets - 1)->name, "scalar");
    if (sets == 1) {
        cr_skip_test("this processor has no vector kernels");
    }
    for (uint64_t round = 0, state = 1; round < 12; round++) {
        graph g = awkward_graph(round, &state);
        const recipe settings = {next_random(&state), round < 2 ? 2048 : 16 + (9 * round), "all"};
        es_sketch *scalar = empty_sketch(settings);
        scalar->kernels = es_kernels_at(sets - 1);
        add_range(scalar, &g, 0, arc_count(&g), arc_count(&g));
        for (size_t set = 0; set + 1 < sets; set++) {
            es_sketch *wide = empty_sketch(settings);
            wide->kernels = es_kernels_at(set);
            add_range(wide, &g, 0, arc_count(&g), 1 + (size_t)random_below(&state, 700));
            cr_assert(same_bytes(wide, scalar), "%s, round %d", wide->kernels->name, (int)round);
            es_sketch_free(wide);
        }
        es_sketch_free(scalar);
        release(&g);
    }
}

typedef struct sharer {
    es_sketch *sketch;
    const es_batch *batch;
    size_t share;
    size_t shares;
    pthread_t thread;
    bool done;
} sharer;

static void *update_share(void *argument) {
    sharer *self = argument;
    self->done = es_sketch_update_share(self->sketch, self->batch, self->share, self->shares, NULL);
    return NULL;
}

Test(shares, on_threads_of_their_own_add_up_to_the_update) {
    for (uint64_t round = 0, state = 2; round < 10; round++) {
        graph g = awkward_graph(round, &state);
        const recipe settings = {round, 64, "all"};
        const size_t shares = 1 + (round / 2);
        es_sketch *whole = sketch_of(&g, settings);
        es_sketch *shared = empty_sketch(settings);
        es_batch *batch = batch_of(&g, 0, arc_count(&g));
        sharer sharers[5];
        for (size_t share = 0; share < shares; share++) {
            sharers[share] = (sharer){shared, batch, share, shares};
            cr_assert_not(
                pthread_create(&sharers[share].thread, NULL, update_share, &sharers[share]));
        }
        for (size_t share = 0; share < shares; share++) {
            pthread_join(sharers[share].thread, NULL);
            cr_assert(sharers[share].done);
        }
        cr_assert_not(es_sketch_update_share(shared, batch, shares, shares, NULL));
        cr_assert(same_bytes(shared, whole), "%zu shares", shares);
        es_batch_free(batch);
        es_sketch_free(shared);
        es_sketch_free(whole);
        release(&g);
    }
}

Test(columns, are_added_as_their_rows_would_be_or_not_at_all) {
    const int64_t src[] = {1, INT64_MAX, -5, INT64_MIN, 7};
    const int64_t dst[] = {2, 3, 1, 4, 7};
    const int64_t deltas[] = {-ES_MAX_DELTA, ES_MAX_DELTA, 0, 3, 2};
    es_batch *batches[] = {es_batch_new(NULL), es_batch_new(NULL)};
    for (size_t round = 0; round < 60; round++) {
        const size_t count = round % 6;
        const int64_t *delta = round < 30 ? deltas : NULL;
        cr_assert(es_batch_add_integers(batches[0], src, dst, delta, count, NULL));
        for (size_t i = 0; i < count; i++) {
            cr_assert(es_batch_add(batches[1], es_id_integer(src[i]), es_id_integer(dst[i]),
                                   delta ? delta[i] : 1, NULL));
        }
    }
    const int64_t too_large[] = {ES_MAX_DELTA + 1, -ES_MAX_DELTA - 1, INT64_MIN, INT64_MAX};
    for (size_t i = 0; i < ES_COUNT_OF(too_large); i++) {
        es_error error;
        cr_assert_not(
            es_batch_add_integers(batches[0], src, dst, (int64_t[]){1, too_large[i]}, 2, &error));
        cr_assert_eq(error.status, ES_ERROR_LIMIT);
    }
    es_sketch *sketches[] = {empty_sketch((recipe){0, 64}), empty_sketch((recipe){0, 64})};
    cr_assert(es_sketch_update(sketches[0], batches[0], NULL) &&
              es_sketch_update(sketches[1], batches[1], NULL));
    cr_assert(same_bytes(sketches[0], sketches[1]));
    for (size_t i = 0; i < 2; i++) {
        es_sketch_free(sketches[i]);
        es_batch_free(batches[i]);
    }
}
