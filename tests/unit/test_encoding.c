#include "base/hash.h"
#include "graphs.h"
#include "runtime/file_io.h"

static es_buffer sample_bytes(void) {
    graph g = skewed_graph(1, 3000, 1500);
    g.text_every = 5;
    es_sketch *sketch = sketch_of(&g, (recipe){.size_kib = 16, .estimators = "all"});
    const es_buffer bytes = bytes_of(sketch);
    es_sketch_free(sketch);
    release(&g);
    return bytes;
}

static void reseal(const es_buffer *bytes) {
    es_store_u64(bytes->data + bytes->size - 8, XXH3_64bits(bytes->data, bytes->size - 8));
}

Test(encoding, any_damaged_byte_or_cut_is_refused) {
    es_buffer bytes = sample_bytes();
    size_t accepted = 0;
    for (size_t at = 0; at < bytes.size; at++) {
        accepted += es_sketch_decode(bytes.data, at, NULL) != NULL;
        bytes.data[at] ^= (uint8_t)(1U << (at % 8));
        accepted += es_sketch_decode(bytes.data, bytes.size, NULL) != NULL;
        bytes.data[at] ^= (uint8_t)(1U << (at % 8));
    }
    cr_assert_eq(accepted, 0);
    es_buffer_release(&bytes);
}

Test(encoding, damage_behind_a_good_checksum_is_refused_or_harmless) {
    es_buffer bytes = sample_bytes();
    size_t refused = 0;
    size_t estimated = 0;
    for (uint64_t round = 0, state = 1; round < 600; round++) {
        uint8_t *byte = &bytes.data[24 + random_below(&state, (int64_t)bytes.size - 32)];
        const uint8_t original = *byte;
        *byte = (uint8_t)next_random(&state);
        reseal(&bytes);
        es_error error = {0};
        es_sketch *sketch = es_sketch_decode(bytes.data, bytes.size, &error);
        es_answers *answers = sketch ? es_estimate(sketch, NULL, NULL) : NULL;
        refused += !sketch && error.message[0];
        estimated += answers != NULL;
        es_answers_free(answers);
        es_sketch_free(sketch);
        *byte = original;
    }
    cr_assert_eq(refused + estimated, 600);
    cr_assert(refused > 50 && estimated > 50);
    es_buffer_release(&bytes);
}

Test(encoding, a_later_release_is_named_as_such) {
    static const char *const files[] = {"later-format.bad", "later-setting.bad",
                                        "later-estimator.bad"};
    for (size_t i = 0; i < ES_COUNT_OF(files); i++) {
        es_buffer path = {0};
        es_buffer bytes = {0};
        es_error error = {0};
        es_put_format(&path, GOLDEN "/%s", files[i]);
        cr_assert(es_file_read(es_buffer_text(&path), NULL, &bytes, NULL));
        cr_assert_null(es_sketch_decode(bytes.data, bytes.size, &error));
        cr_assert_eq(error.status, ES_ERROR_VERSION, "%s", error.message);
        es_buffer_release(&path);
        es_buffer_release(&bytes);
    }
}
