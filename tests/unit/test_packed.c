/* The bytes of a packed sketch. */
#include "graphs.h"
#include "runtime/file_io.h"
#include "sketch/sketch.h"

static bool equal(es_buffer one, es_buffer other) {
    return one.size == other.size && memcmp(one.data, other.data, one.size) == 0;
}

static es_buffer packed_graph(const graph *g, recipe settings) {
    es_sketch *sketch = sketch_of(g, settings);
    const es_buffer bytes = packed_of(sketch);
    es_sketch_free(sketch);
    return bytes;
}

static es_status status_of(const void *bytes, size_t size) {
    es_sketch *sketch = empty_sketch((recipe){.size_kib = 16, .estimators = "all"});
    es_error error = {0};
    const bool added = es_sketch_add_packed(sketch, bytes, size, &error);
    es_answers *answers = es_estimate(sketch, NULL, NULL);
    cr_assert_eq(answers != NULL, added);
    es_answers_free(answers);
    es_sketch_free(sketch);
    return error.status;
}

Test(packed, a_list_is_as_the_manual_says) {
    graph g = {0};
    add_arc(&g, 12, 7, -1);
    add_arc(&g, 10, 7 + 0x301, 1);
    add_arc(&g, 10, 8, 2);
    add_arc(&g, 4, 4, 3);
    /* Targets 1, 1 + 0x300 and 0 have ten bits, of which two go to the steps 0, 0 and 2. */
    uint8_t expected[] = {1, 6, 0, 20, 14, 3, 2, 1, 0, 3, 8, 1, 1, 0, 0, 1, 2, 0, 3};
    es_buffer bytes = packed_graph(&g, (recipe){0});
    cr_assert(equal(bytes, (es_buffer){expected, sizeof expected}));
    es_buffer_release(&bytes);
    release(&g);
}

Test(packed, twenty_edges_take_about_five_bytes_each) {
    size_t total = 0;
    for (uint64_t round = 0, state = 1; round < 50; round++) {
        graph g = {0};
        while (arc_count(&g) < 20) {
            const int64_t src = random_below(&state, 2000000);
            add_arc(&g, src, random_below(&state, 2000000), 1);
        }
        es_buffer bytes = packed_graph(&g, (recipe){0});
        total += bytes.size;
        es_buffer_release(&bytes);
        release(&g);
    }
    cr_assert_lt(total, 50 * 120);
}

Test(packed, equal_net_lists_give_equal_bytes) {
    for (uint64_t round = 0, state = 2; round < 30; round++) {
        graph g = skewed_graph(round, 400, (size_t)random_below(&state, 3000));
        g.text_every = (int64_t)(round % 3);
        es_buffer plain = packed_graph(&g, (recipe){0});
        for (int64_t i = 0; i < 2000; i++) {
            add_arc(&g, i % 300, 350 + i, ES_MAX_DELTA - i);
            add_arc(&g, i % 300, 350 + i, i - ES_MAX_DELTA);
        }
        shuffle(&g, &state);
        es_buffer churned = packed_graph(&g, (recipe){round, 4096, "degree"});
        cr_assert(plain.data[0] == ES_LIST_FORMAT && equal(plain, churned), "round %d", (int)round);
        es_buffer_release(&plain);
        es_buffer_release(&churned);
        release(&g);
    }
}

Test(packed, the_saved_form_is_taken_where_it_is_smaller) {
    graph g = skewed_graph(1, 100000, 20000);
    for (int level = 0; level <= 12; level += 12) {
        es_buffer bytes = packed_graph(&g, (recipe){0, 8192, "summary", true, level});
        cr_assert_eq(bytes.data[0], level ? ES_SKETCH_MAGIC[0] : ES_LIST_FORMAT);
        cr_assert_eq(status_of(bytes.data, bytes.size), level ? ES_ERROR_MISMATCH : ES_OK);
        es_buffer_release(&bytes);
    }
    release(&g);
}

Test(packed, a_cut_list_is_refused_and_a_damaged_one_is_refused_or_harmless) {
    graph g = skewed_graph(1, 300, 100);
    g.text_every = 15;
    es_buffer bytes = packed_graph(&g, (recipe){0});
    size_t refused = 0;
    for (uint64_t at = 1, state = 3; at < bytes.size; at++) {
        cr_assert_eq(status_of(bytes.data, at), ES_ERROR_INPUT);
        const uint8_t original = bytes.data[at];
        bytes.data[at] = (uint8_t)next_random(&state);
        const es_status status = status_of(bytes.data, bytes.size);
        cr_assert(status == ES_OK || status == ES_ERROR_INPUT);
        refused += status != ES_OK;
        bytes.data[at] = original;
    }
    cr_assert(refused > 10 && refused < bytes.size / 2);
    es_buffer_release(&bytes);
    release(&g);
}

#define STATUS_OF(...) status_of((uint8_t[]){__VA_ARGS__}, sizeof(uint8_t[]){__VA_ARGS__})
#define NINE_FF 255, 255, 255, 255, 255, 255, 255, 255, 255

Test(packed, a_list_that_breaks_a_rule_is_refused) {
    cr_assert_eq(STATUS_OF(1, 0, 0, 0, 2, 1, 0, 0, 1, 0, 0), ES_OK, "the edge 0 -> 1");
    cr_assert_eq(STATUS_OF(2, 0, 0, 0, 2, 1, 0, 0, 1, 0, 0), ES_ERROR_VERSION);
    const es_status refusals[] = {
        status_of("", 0),
        STATUS_OF(1, 0, 0, 0, 2, 1, 0, 0, 1, 0, 0, 0),                /* a byte too many */
        STATUS_OF(1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0),                   /* a self-loop */
        STATUS_OF(1, 0, 0, 0, 2, 1, 8, 0, 1, 0, 0),                   /* 8 moved bits */
        STATUS_OF(1, 0, 0, 0, 2, 255, 255, 255, 127, 0, 0, 0, 0),     /* edges without bytes */
        STATUS_OF(1, 0, 0, 0, 2, 1, 0, 0, 1, 0, 6, 0, 0, 0, 0, 0, 2), /* a count of 2^40 */
        STATUS_OF(1, 0, 0, NINE_FF, 1, 2, 1, 0, 0, 1, 0, 0),          /* a text's key as an id */
        STATUS_OF(1, 0, 0, 0, 2, 1, 0, 8, 0, 0, 0, 0, 0, 0, 0, 128, 1, 0, 0), /* the id 2^63 */
        STATUS_OF(1, 0, 1, 0, 0, 2, 1, 0, 0, 1, 1, 0),                        /* an empty label */
    };
    for (size_t i = 0; i < ES_COUNT_OF(refusals); i++) {
        cr_assert_eq(refusals[i], ES_ERROR_INPUT, "case %zu", i);
    }
}

Test(packed, golden_lists_give_the_golden_sketches_and_pack_as_they_did) {
    static const char *const files[][2] = {
        {GOLDEN "/list1.packed", GOLDEN "/format1-whole.sketch"},
        {GOLDEN "/list1-zeros.packed", GOLDEN "/format1-all.sketch"},
    };
    for (size_t i = 0; i < ES_COUNT_OF(files); i++) {
        es_buffer list = {0};
        es_buffer saved = {0};
        cr_assert(es_file_read(files[i][0], NULL, &list, NULL) &&
                  es_file_read(files[i][1], NULL, &saved, NULL));
        es_sketch *expected = es_sketch_decode(saved.data, saved.size, NULL);
        es_sketch *added = es_sketch_new(es_sketch_settings(expected), NULL);
        es_sketch *large = empty_sketch((recipe){.estimators = i ? "all" : "default"});
        cr_assert(es_sketch_add_packed(added, list.data, list.size, NULL) &&
                  es_sketch_add_packed(large, list.data, list.size, NULL));
        es_buffer again = packed_of(large);
        cr_assert(same_bytes(added, expected) && equal(again, list), "%s", files[i][0]);
        es_buffer_release(&again);
        es_buffer_release(&list);
        es_buffer_release(&saved);
        es_sketch_free(expected);
        es_sketch_free(added);
        es_sketch_free(large);
    }
}

Test(packed, a_sketch_that_continues_another_is_smaller_and_gives_the_same_sum) {
    for (uint64_t seed = 0; seed < 12; seed++) {
        const recipe settings = {.seed = seed, .size_kib = 64};
        graph g = skewed_graph(seed, 50000, 40000);
        g.text_every = (int64_t)seed % 3;
        /* The later part is a list in some rounds, and full in others. */
        const size_t cut = seed % 2 ? 38000 : 30000;
        es_sketch *parts[3] = {empty_sketch(settings), empty_sketch(settings),
                               empty_sketch(settings)};
        add_range(parts[0], &g, 0, cut, 1000);
        cr_assert_neq(es_sketch_levels(parts[0]), 0);
        es_sketch_continue(parts[1], es_sketch_levels(parts[0]));
        add_range(parts[1], &g, cut, arc_count(&g), 1000);
        add_range(parts[2], &g, cut, arc_count(&g), 1000);
        es_sketch *sum = packed_sum_of(parts, 2);
        es_sketch *whole = sketch_of(&g, settings);
        cr_assert(same_bytes(sum, whole), "seed %d", (int)seed);
        es_buffer bytes[] = {bytes_of(parts[1]), bytes_of(parts[2])};
        cr_assert_lt(bytes[0].size, bytes[1].size);
        es_buffer_release(&bytes[0]);
        es_buffer_release(&bytes[1]);
        for (size_t i = 0; i < ES_COUNT_OF(parts); i++) {
            es_sketch_free(parts[i]);
        }
        es_sketch_free(sum);
        es_sketch_free(whole);
        release(&g);
    }
}
