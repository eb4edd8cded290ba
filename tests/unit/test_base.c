#include "base/hash_table.h"
#include "base/histogram.h"
#include "base/sort.h"
#include "base/text.h"
#include "graphs.h"

#include <stdlib.h>

enum { KEYS = 300 };

static void check_mirror(const es_table *table, const int64_t mirror[KEYS]) {
    es_entries entries;
    cr_assert(es_table_sorted(table, &entries, NULL));
    size_t listed = 0;
    bool same = true;
    for (int64_t key = 0; key < KEYS; key++) {
        const int64_t *counts = es_table_find(table, (int64_t[]){key, -key});
        same &= (counts ? counts[1] : 0) == mirror[key];
        same &= !mirror[key] || entries.items[listed++].key[0] == key;
    }
    cr_assert(same && listed == entries.count && listed == table->count);
    free(entries.items);
}

Test(table, mirrors_an_array) {
    es_table table;
    es_table_init(&table, 2);
    int64_t mirror[KEYS] = {0};
    for (uint64_t step = 1, state = 1; step <= 20000; step++) {
        const int64_t key = random_below(&state, KEYS);
        const int64_t delta = mirror[key] > 0 && random_below(&state, 3) ? -1 : 1;
        const int64_t pair[] = {key, -key};
        int64_t *counts = es_table_find_or_add_ranked(
            &table, pair, es_table_prefetch_group(&table, pair), (uint8_t)(199 + (key % 2)), NULL);
        mirror[key] += delta;
        counts[1] += delta;
        if (!counts[1]) {
            es_table_remove(&table, counts);
        }
        if (step % 1000 == 0) {
            es_table_remove_below_rank(&table, 200);
            for (size_t even = 0; even < KEYS; even += 2) {
                mirror[even] = 0;
            }
        }
        if (step % 100 == 0) {
            check_mirror(&table, mirror);
        }
    }
    es_table_release(&table);
}

/* Were the places the same in every table, keys could be chosen to crowd one group. */
Test(table, places_the_same_keys_differently_each_time) {
    es_table tables[2];
    for (size_t i = 0; i < 2; i++) {
        es_table_init(&tables[i], 1);
        for (int64_t key = 0; key < KEYS; key++) {
            cr_assert(es_table_find_or_add(&tables[i], &key, NULL));
        }
    }
    size_t slots[2] = {0};
    size_t alike = 0;
    es_entry one;
    es_entry other;
    while (es_table_next(&tables[0], &slots[0], &one) &&
           es_table_next(&tables[1], &slots[1], &other)) {
        alike += one.key[0] == other.key[0];
    }
    cr_assert(alike < KEYS / 10);
    es_table_release(&tables[0]);
    es_table_release(&tables[1]);
}

static int compare_entries(const void *left, const void *right) {
    const int64_t *one = ((const es_entry *)left)->key;
    const int64_t *other = ((const es_entry *)right)->key;
    const size_t word = one[0] == other[0];
    return (one[word] > other[word]) - (one[word] < other[word]);
}

Test(sort, orders_entries_as_qsort_does_however_the_keys_cluster) {
    es_entry items[2][3000];
    for (uint64_t round = 0, state = 1; round < 128; round++) {
        const size_t count = (size_t)random_below(&state, round % 4 ? 3000 : 40);
        for (size_t i = 0; i < count; i++) {
            for (size_t word = 0; word < 2; word++) {
                const uint64_t shift = round < 64 ? round : next_random(&state) % 64;
                items[0][i].key[word] = items[0][i].count[word] =
                    es_unzigzag(next_random(&state) >> shift);
            }
            items[1][i] = items[0][i];
        }
        cr_assert(es_entries_sort(&(es_entries){items[0], count}, NULL));
        qsort(items[1], count, sizeof(es_entry), compare_entries);
        cr_assert_not(memcmp(items[0], items[1], count * sizeof(es_entry)), "round %d", (int)round);
    }
}

Test(sort, is_stable_at_every_range) {
    int64_t records[500][2];
    for (uint64_t bits = 0, state = 1; bits < 64; bits++) {
        for (int64_t i = 0; i < 500; i++) {
            records[i][0] = i;
            records[i][1] = es_unzigzag(next_random(&state) >> bits);
        }
        cr_assert(es_sort_records(records, 500, 2, 1, NULL));
        bool sorted = true;
        for (size_t i = 1; i < 500; i++) {
            sorted &= records[i - 1][1] < records[i][1] ||
                      (records[i - 1][1] == records[i][1] && records[i - 1][0] < records[i][0]);
        }
        cr_assert(sorted);
    }
}

Test(histogram, answers_as_a_sorted_list_does) {
    for (uint64_t round = 0, state = 1; round < 200; round++) {
        int64_t sorted[200];
        int64_t counted[200];
        for (size_t i = 0; i < round; i++) {
            const bool outlier = round % 3 == 0 && i % 16 == 1;
            sorted[i] = counted[i] =
                outlier ? es_unzigzag(next_random(&state)) / 2 : random_below(&state, 30) - 5;
        }
        es_histogram histogram;
        const es_sorted_list list = {sorted, round};
        cr_assert(es_histogram_init(&histogram, sorted, round, NULL) &&
                  es_sort_records(sorted, round, 1, 0, NULL) &&
                  es_sort(&(es_sorted_list){counted, round}, NULL));
        bool same = memcmp(sorted, counted, round * sizeof *sorted) == 0;
        for (size_t rank = 0; rank < round + 2; rank++) {
            const int64_t value = es_kth_largest(&list, rank);
            same &= es_histogram_kth_largest(&histogram, rank) == value;
            for (int64_t near = value - 1; near <= value + 1; near++) {
                same &= es_histogram_at_least(&histogram, near) == es_count_at_least(&list, near);
            }
        }
        cr_assert(same, "round %d", (int)round);
        es_histogram_release(&histogram);
    }
}

Test(text, only_the_usual_spelling_is_an_integer) {
    static const char *const others[] = {"",
                                         "-",
                                         "-0",
                                         "042",
                                         "+1",
                                         "1.0",
                                         "1e3",
                                         " 1",
                                         "1 ",
                                         "9223372036854775808",
                                         "-9223372036854775809",
                                         "18446744073709551617"};
    int64_t value = 0;
    for (size_t i = 0; i < ES_COUNT_OF(others); i++) {
        cr_assert_not(es_parse_integer(others[i], strlen(others[i]), &value), "%s", others[i]);
    }
    cr_assert(es_parse_integer("0", 1, &value) && value == 0);
    cr_assert(es_parse_integer("9223372036854775807", 19, &value) && value == INT64_MAX);
    cr_assert(es_parse_integer("-9223372036854775808", 20, &value) && value == INT64_MIN);
}

Test(text, malformed_utf8_is_escaped) {
    static const char text[] = "é\xc0\xaf\xed\xa0\x80\xf4\x90\x80\x80\n\0\xe2\x82";
    es_buffer out = {0};
    es_put_escaped(&out, text, sizeof text - 1, ES_FOR_JSON);
    cr_assert_str_eq(es_buffer_text(&out),
                     "é\\xc0\\xaf\\xed\\xa0\\x80\\xf4\\x90\\x80\\x80\n\\x00\\xe2\\x82");
    es_buffer_release(&out);
}

Test(batch, a_number_and_its_spelling_are_one_vertex) {
    es_sketch *sketches[] = {empty_sketch((recipe){0}), empty_sketch((recipe){0})};
    es_batch *batch = es_batch_new(NULL);
    es_batch_add(batch, es_id_integer(42), es_id_integer(INT64_MIN), 1, NULL);
    es_sketch_update(sketches[0], batch, NULL);
    es_batch_truncate(batch, 0);
    cr_assert_not(es_batch_add(batch, es_id_text("left over", 9), es_id_text("", 0), 1, NULL));
    es_batch_add(batch, es_id_text("42", 2), es_id_text("-9223372036854775808", 20), 1, NULL);
    es_sketch_update(sketches[1], batch, NULL);
    cr_assert(same_bytes(sketches[0], sketches[1]));
    es_batch_free(batch);
    es_sketch_free(sketches[0]);
    es_sketch_free(sketches[1]);
}
