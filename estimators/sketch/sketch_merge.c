/* Adding sketches up. Decoding and merging in memory are both sums, so there is one path to trust.
 *
 * The sum is defined as everything at the highest level, trimmed once. Where no count is negative,
 * trimming along the way ends at the same bytes in far less memory, so that is tried first. A
 * negative count starts the sum again with more room: a few times as much for the deletions in
 * lists, and all that it takes for those in saved sketches. */
#include "sketch/catalog.h"
#include "sketch/sketch.h"

#include <stdlib.h>

typedef struct running_sum {
    es_sketch *sketch;
    es_trimming trimming;
    bool negative_in_list;
    bool negative_in_saved;
} running_sum;

static bool add_saved(running_sum *sum, const uint8_t *bytes, size_t size, es_error *error) {
    es_settings settings;
    es_reader sections;
    if (!es_encoding_open(bytes, size, &settings, &sections, error)) {
        return false;
    }
    if (!sum->sketch) {
        sum->sketch = es_sketch_new(&settings, error);
    }
    es_sketch *sketch = sum->sketch;
    return sketch && es_settings_match(&settings, &sketch->settings, error) &&
           es_sketch_create_parts(sketch, ES_ALL_PARTS, sum->trimming, error) &&
           es_encoding_merge(sketch, &sections, &sum->negative_in_saved, error) &&
           (sum->trimming != ES_TRIM_ALWAYS || es_sketch_flush_list(sketch, sum->trimming, error));
}

/* A sum that is not trimmed along the way keeps a list beside its parts, to net lists first.
 * Until it has parts, the list may take their memory too. */
static bool add_list(running_sum *sum, const uint8_t *bytes, size_t size, es_error *error) {
    es_sketch *sketch = sum->sketch;
    es_edge_list list = {0};
    bool done = es_edge_list_decode(&list, bytes, size, error);
    sum->negative_in_list |= list.negative;
    if (done && es_sketch_is_full(sketch) && sum->trimming == ES_TRIM_ALWAYS) {
        done = es_sketch_add_to_parts(sketch, ES_ALL_PARTS, &list, error);
    } else if (done) {
        const bool roomy = sum->trimming != ES_TRIM_ALWAYS && !es_sketch_is_full(sketch);
        sketch->list.limit_bytes = es_settings_list_bytes(&sketch->settings) * (roomy ? 2 : 1);
        done = es_edge_list_extend(&sketch->list, &list, error) &&
               (!es_edge_list_is_full(&sketch->list) ||
                es_sketch_make_room(sketch, sum->trimming, error));
    }
    es_edge_list_release(&list);
    return done;
}

static bool add_packed(running_sum *sum, const uint8_t *bytes, size_t size, es_error *error) {
    return size && bytes[0] == (uint8_t)ES_SKETCH_MAGIC[0] ? add_saved(sum, bytes, size, error)
                                                           : add_list(sum, bytes, size, error);
}

bool es_sketch_add_packed(es_sketch *into, const uint8_t *bytes, size_t size, es_error *error) {
    running_sum sum = {into, ES_TRIM_ALWAYS};
    into->failed = !es_sketch_check(into, error) || !add_packed(&sum, bytes, size, error);
    return !into->failed;
}

/* ---- Sums of many ---- */

typedef struct sum_inputs {
    const es_settings *settings; /* NULL for saved sketches alone, which bring their own */
    size_t count;
    es_sketch_source *source;
    void *context;
} sum_inputs;

/* How late the sum has to trim, by what it has seen so far. */
static es_trimming trimming_needed(const running_sum *sum, const sum_inputs *inputs) {
    if (inputs->count < 2 || !sum->sketch || !es_sketch_is_full(sum->sketch)) {
        return ES_TRIM_ALWAYS;
    }
    if (sum->negative_in_saved) {
        return ES_TRIM_AT_END;
    }
    return sum->negative_in_list ? ES_TRIM_LOOSELY : ES_TRIM_ALWAYS;
}

/* Brings a sum that had more room back to the size of a sketch. */
static bool trim(running_sum *sum, es_error *error) {
    es_sketch *sketch = sum->sketch;
    sketch->list.limit_bytes = es_settings_list_bytes(&sketch->settings);
    if (!(es_sketch_is_full(sketch) ? es_sketch_flush_list(sketch, sum->trimming, error)
                                    : es_sketch_make_room(sketch, sum->trimming, error))) {
        return false;
    }
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        const es_part_type *type = es_part_type_of(id);
        if (sketch->parts[id] && type->trim && !type->trim(sketch->parts[id], error)) {
            return false;
        }
    }
    return true;
}

/* Stops early, with a sum that is of no use, where that has to trim later than it does. */
static bool add_all(running_sum *sum, const sum_inputs *inputs, es_error *error) {
    if (inputs->settings) {
        sum->sketch = es_sketch_new(inputs->settings, error);
        if (!sum->sketch) {
            return false;
        }
    }
    for (size_t index = 0; index < inputs->count; index++) {
        size_t size = 0;
        const uint8_t *bytes = inputs->source(inputs->context, index, &size, error);
        if (!bytes || !(inputs->settings ? add_packed : add_saved)(sum, bytes, size, error)) {
            return false;
        }
        if (trimming_needed(sum, inputs) > sum->trimming) {
            return true;
        }
    }
    return sum->trimming == ES_TRIM_ALWAYS || trim(sum, error);
}

static es_sketch *sum_of(const sum_inputs *inputs, es_error *error) {
    for (es_trimming trimming = ES_TRIM_ALWAYS;;) {
        running_sum sum = {NULL, trimming};
        const bool done = add_all(&sum, inputs, error);
        trimming = trimming_needed(&sum, inputs);
        if (done && trimming <= sum.trimming) {
            return sum.sketch;
        }
        es_sketch_free(sum.sketch);
        if (!done) {
            return NULL;
        }
    }
}

es_sketch *es_sketch_sum(size_t count, es_sketch_source *source, void *context, es_error *error) {
    if (count == 0) {
        es_fail(error, ES_ERROR_ARGUMENT, "there is no sketch to add up");
        return NULL;
    }
    return sum_of(&(sum_inputs){NULL, count, source, context}, error);
}

es_sketch *es_sketch_sum_packed(const es_settings *settings, size_t count, es_sketch_source *source,
                                void *context, es_error *error) {
    const es_settings chosen = settings ? *settings : es_default_settings();
    return sum_of(&(sum_inputs){&chosen, count, source, context}, error);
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
    uint8_t *first = es_sketch_pack(into, &sizes[0], error);
    uint8_t *second = first ? es_sketch_pack(from, &sizes[1], error) : NULL;
    es_reader readers[] = {{first, sizes[0], false}, {second, sizes[1], false}};
    es_sketch *sum =
        second ? es_sketch_sum_packed(&into->settings, 2, from_readers, readers, error) : NULL;
    free(first);
    free(second);
    if (!sum) {
        return false;
    }
    const es_edge_list list = into->list;
    into->list = sum->list;
    sum->list = list;
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        void *part = into->parts[id];
        into->parts[id] = sum->parts[id];
        sum->parts[id] = part;
    }
    es_sketch_free(sum);
    return true;
}
