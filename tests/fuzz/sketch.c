/* The input is given a good checksum, so that the fuzzer gets past it. Whatever decodes must encode
 * to bytes that are stable, and must bear being estimated and merged. */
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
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
    return 0;
}
