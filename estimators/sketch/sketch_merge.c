/* Adding sketches up. Decoding and merging in memory are both sums, so there is one path to trust.
 *
 * The sum is defined as everything at the highest level, trimmed once. Where no count is negative,
 * trimming along the way ends at the same bytes in far less memory, so that is tried first. */
#include "sketch/catalog.h"
#include "sketch/sketch.h"

#include <stdlib.h>

typedef struct sum_inputs {
    size_t count;
    es_sketch_source *source;
    void *context;
} sum_inputs;

static bool add_input(es_sketch **sum, const sum_inputs *inputs, size_t index, bool defer_trim,
                      bool *negative, es_error *error) {
    size_t size = 0;
    es_settings settings;
    es_reader sections;
    const uint8_t *bytes = inputs->source(inputs->context, index, &size, error);
    if (!bytes || !es_encoding_open(bytes, size, &settings, &sections, error)) {
        return false;
    }
    if (!*sum) {
        *sum = es_sketch_create(&settings, defer_trim, error);
    }
    return *sum && es_settings_match(&settings, &(*sum)->settings, error) &&
           es_encoding_merge(*sum, &sections, negative, error);
}

static bool trim(es_sketch *sum, es_error *error) {
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        const es_part_type *type = es_part_type_of(id);
        if (sum->parts[id] && type->trim && !type->trim(sum->parts[id], error)) {
            return false;
        }
    }
    return true;
}

/* Without `defer_trim`, this stops early on a negative count, with a sum that is of no use. */
static es_sketch *add_all(const sum_inputs *inputs, bool defer_trim, bool *negative,
                          es_error *error) {
    es_sketch *sum = NULL;
    bool done = add_input(&sum, inputs, 0, defer_trim, negative, error);
    for (size_t index = 1; done && index < inputs->count && (defer_trim || !*negative); index++) {
        done = add_input(&sum, inputs, index, defer_trim, negative, error);
    }
    if (!done || (defer_trim && !trim(sum, error))) {
        es_sketch_free(sum);
        return NULL;
    }
    return sum;
}

es_sketch *es_sketch_sum(size_t count, es_sketch_source *source, void *context, es_error *error) {
    if (count == 0) {
        es_fail(error, ES_ERROR_ARGUMENT, "there is no sketch to add up");
        return NULL;
    }
    const sum_inputs inputs = {count, source, context};
    bool negative = false;
    es_sketch *sum = add_all(&inputs, false, &negative, error);
    if (sum && negative && count > 1) {
        es_sketch_free(sum);
        sum = add_all(&inputs, true, &negative, error);
    }
    return sum;
}

static const uint8_t *from_readers(void *context, size_t index, size_t *size, es_error *error) {
    const es_reader *reader = (const es_reader *)context + index;
    *size = reader->left;
    if (!reader->at) {
        es_fail(error, ES_ERROR_INPUT, "not a saved sketch");
    }
    return reader->at;
}

es_sketch *es_sketch_decode(const uint8_t *bytes, size_t size, es_error *error) {
    es_reader reader = {bytes, size, false};
    return es_sketch_sum(1, from_readers, &reader, error);
}

bool es_sketch_merge(es_sketch *into, const es_sketch *from, es_error *error) {
    if (!es_settings_match(&into->settings, &from->settings, error)) {
        return false;
    }
    size_t sizes[2] = {0};
    uint8_t *first = es_sketch_encode(into, &sizes[0], error);
    uint8_t *second = first ? es_sketch_encode(from, &sizes[1], error) : NULL;
    es_reader readers[] = {{first, sizes[0], false}, {second, sizes[1], false}};
    es_sketch *sum = second ? es_sketch_sum(2, from_readers, readers, error) : NULL;
    free(first);
    free(second);
    if (!sum) {
        return false;
    }
    const es_sketch old = *into;
    *into = *sum;
    *sum = old;
    es_sketch_free(sum);
    return true;
}
