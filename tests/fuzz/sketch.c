/* The input is a packed sketch. A saved one is given a good checksum, so that the fuzzer gets past
 * it. Whatever decodes must encode and pack to bytes that are stable, and must bear being estimated
 * and merged. */
#include "sketch/sketch.h"
#include "base/hash.h"
#include "fuzz.h"

/* A header can rightly ask for a gigabyte, which would only slow the search. */
enum { LARGEST_BYTES = 32 << 10 };

static void exercise(es_sketch *sketch) {
    size_t sizes[2];
    uint8_t *first = es_sketch_encode(sketch, &sizes[0], NULL);
    es_sketch *copy = es_sketch_decode(first, sizes[0], NULL);
    require(copy);
    uint8_t *second = es_sketch_encode(copy, &sizes[1], NULL);
    require(sizes[0] == sizes[1] && memcmp(first, second, sizes[0]) == 0);
    es_answers *answers = es_estimate(sketch, NULL, NULL);
    require(answers);
    es_answers_free(answers);
    es_sketch_merge(sketch, copy, NULL);
    es_sketch_free(copy);
    free(first);
    free(second);
}

static void try_saved(const uint8_t *data, size_t size) {
    es_buffer bytes = {0};
    const size_t checked = size < 8 ? size : size - 8;
    es_put_bytes(&bytes, data, checked);
    es_put_u64(&bytes, XXH3_64bits(data, checked));
    es_settings settings;
    es_reader sections;
    if (es_encoding_open(bytes.data, bytes.size, &settings, &sections, NULL) &&
        settings.sketch_bytes <= LARGEST_BYTES) {
        es_sketch *sketch = es_sketch_decode(bytes.data, bytes.size, NULL);
        if (sketch) {
            exercise(sketch);
        }
        es_sketch_free(sketch);
    }
    es_buffer_release(&bytes);
}

static void check_packing_is_stable(const es_sketch *sketch) {
    size_t sizes[2];
    uint8_t *first = es_sketch_pack(sketch, &sizes[0], NULL);
    es_sketch *copy = es_sketch_new(&sketch->settings, NULL);
    require(first && es_sketch_add_packed(copy, first, sizes[0], NULL));
    uint8_t *second = es_sketch_pack(copy, &sizes[1], NULL);
    require(es_sketch_fingerprint(copy) == es_sketch_fingerprint(sketch));
    /* A list near its limit can be given up in one sketch and kept in the other. */
    require(es_sketch_is_full(copy) != es_sketch_is_full(sketch) ||
            (sizes[0] == sizes[1] && memcmp(first, second, sizes[0]) == 0));
    es_sketch_free(copy);
    free(first);
    free(second);
}

/* A list has no settings, so its size chooses them. The second time it may meet a full sketch. */
static void try_list(const uint8_t *data, size_t size) {
    es_settings settings = es_default_settings();
    settings.sketch_bytes = ES_MIN_SKETCH_BYTES;
    settings.sample_level = size % 3 ? ES_SAMPLE_LEVEL_AUTO : 1;
    es_settings_set_estimators(&settings, size % 2 ? "all" : "default", NULL);
    es_sketch *sketch = es_sketch_new(&settings, NULL);
    if (es_sketch_add_packed(sketch, data, size, NULL)) {
        check_packing_is_stable(sketch);
        exercise(sketch);
        es_sketch_add_packed(sketch, data, size, NULL);
    }
    es_sketch_free(sketch);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    (size && data[0] == (uint8_t)ES_SKETCH_MAGIC[0] ? try_saved : try_list)(data, size);
    return 0;
}
