/* The store of panes, its bytes, and the windows that are assembled from it. */
#include "aggregate/window_assembler.h"
#include "graphs.h"

static const es_window_grid grid = {700, 30, 10, 0};
static const recipe small = {.size_kib = 16};

/* An arc's time follows from its index, and comes round again, so that old panes gain events. */
static int64_t time_of(size_t index) {
    return (int64_t)(index * 7 % 2000) - 500;
}

static void add_arcs(es_pane_store *store, es_bytes group, const graph *g, size_t start,
                     size_t end) {
    for (size_t i = start; i < end; i++) {
        const arc *next = &g->arcs.items[i];
        const es_event event = {es_id_integer(next->src), es_id_integer(next->dst), next->delta,
                                time_of(i)};
        cr_assert(es_pane_store_add_event(store, group, &event, NULL));
    }
}

static es_sketch *sketch_of_range(const graph *g, size_t end, es_time_range range) {
    graph inside = {0};
    for (size_t i = 0; i < end; i++) {
        if (es_time_range_holds(range, time_of(i))) {
            add_arc(&inside, g->arcs.items[i].src, g->arcs.items[i].dst, g->arcs.items[i].delta);
        }
    }
    es_sketch *sketch = sketch_of(&inside, small);
    release(&inside);
    return sketch;
}

Test(pane_store, panes_come_back_from_their_bytes_by_group_and_range) {
    graph g = skewed_graph(1, 500, 3000);
    es_sketch *empty = empty_sketch(small);
    es_pane_store store = {es_sketch_settings(empty), grid};
    const es_bytes group = es_bytes_of("a group");
    es_buffer bytes = {0};
    for (size_t start = 0; start < 3000; start += 1000) {
        add_arcs(&store, group, &g, start, start + 1000);
        add_arcs(&store, ES_NO_GROUP, &g, 0, 10);
        cr_assert(es_pane_store_encode(&store, &bytes, NULL) && !es_pane_store_memory(&store));
    }
    const es_bytes all = {bytes.data, bytes.size};
    cr_assert(es_pane_store_decode(&store, all, (es_time_range){-500, 100}, NULL));
    cr_assert_eq(es_pane_slice_events(es_pane_store_slice(&store, ES_NO_GROUP, ES_ALL_TIME)), 30);
    es_pane_store_remove_before(&store, -100);
    const es_pane_slice slice = es_pane_store_slice(&store, group, ES_ALL_TIME);
    cr_assert(slice.count == 20 && es_list_count(&store.panes) == 20);
    for (size_t i = 0; i < slice.count; i++) {
        const int64_t start_ms = -100 + (10 * (int64_t)i);
        es_sketch *direct = sketch_of_range(&g, 3000, (es_time_range){start_ms, start_ms + 10});
        cr_assert_eq(es_pane_store_find(&store, (es_pane_key){group, start_ms}), slice.panes[i]);
        cr_assert(es_pane_unpack(slice.panes[i], NULL));
        cr_assert(same_bytes(slice.panes[i]->sketch, direct));
        es_sketch_free(direct);
    }
    cr_assert_not(
        es_pane_store_decode(&store, (es_bytes){all.data, all.size - 1}, ES_ALL_TIME, NULL));
    store.grid.pane_ms = 7;
    cr_assert_not(es_pane_store_decode(&store, all, ES_ALL_TIME, NULL), "panes off the grid");
    es_pane_store_clear(&store);
    es_buffer_release(&bytes);
    es_sketch_free(empty);
    release(&g);
}

static bool keep_bytes(void *context, size_t index, const es_sketch *sum, es_error *error) {
    es_buffer *kept = (es_buffer *)context + index;
    kept->data = es_sketch_encode(sum, &kept->size, error);
    return kept->data != NULL;
}

Test(assembler, a_window_is_the_sketch_of_its_events_also_after_panes_gain_some) {
    static const int64_t starts[] = {-1200, -630, -30, 0, 30, 630, 1470, 3000};
    static const size_t ends[] = {50, 51, 2000, 2001, 12000};
    graph g = skewed_graph(2, 4000, 12000);
    es_sketch *empty = empty_sketch(small);
    es_pane_store store = {es_sketch_settings(empty), grid};
    es_window_assembler assembler = es_window_assembler_of(&store, 2);
    for (size_t step = 0; step < ES_COUNT_OF(ends); step++) {
        es_buffer assembled[ES_COUNT_OF(starts)] = {0};
        add_arcs(&store, ES_NO_GROUP, &g, step ? ends[step - 1] : 0, ends[step]);
        cr_assert(es_assemble_windows(&assembler, ES_NO_GROUP, starts, ES_COUNT_OF(starts),
                                      keep_bytes, assembled, NULL));
        for (size_t i = 0; i < ES_COUNT_OF(starts); i++) {
            es_sketch *direct = sketch_of_range(&g, ends[step], es_window_range(&grid, starts[i]));
            es_buffer bytes = bytes_of(direct);
            cr_assert(bytes.size == assembled[i].size &&
                          memcmp(bytes.data, assembled[i].data, bytes.size) == 0,
                      "window %zu after %zu events", i, ends[step]);
            es_buffer_release(&bytes);
            es_buffer_release(&assembled[i]);
            es_sketch_free(direct);
        }
    }
    cr_assert_gt(es_list_count(&assembler.blocks[2].panes), 0, "blocks of 64 panes were used");
    es_window_assembler_clear(&assembler);
    es_pane_store_clear(&store);
    es_sketch_free(empty);
    release(&g);
}
