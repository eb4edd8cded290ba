/* Creating and updating a sketch. A batch is cut into blocks, and every part gets each block. */
#include "sketch/sketch.h"

#include "base/hash.h"
#include "sketch/catalog.h"
#include "sketch/totals.h"

#include <stdlib.h>

es_sketch *es_sketch_create(const es_settings *settings, bool defer_trim, es_error *error) {
    es_sketch *sketch =
        es_settings_check(settings, error) ? es_allocate(1, sizeof *sketch, error) : NULL;
    if (!sketch) {
        return NULL;
    }
    sketch->settings = *settings;
    sketch->kernels = es_kernels_at(0);
    const uint64_t parts = es_settings_parts(settings);
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        if (!(parts & ES_BIT(id))) {
            continue;
        }
        es_part_config config = es_settings_part_config(settings, id);
        config.defer_trim = defer_trim;
        sketch->parts[id] = es_part_type_of(id)->create(&config, error);
        if (!sketch->parts[id]) {
            es_sketch_free(sketch);
            return NULL;
        }
    }
    return sketch;
}

es_sketch *es_sketch_new(const es_settings *settings, es_error *error) {
    const es_settings defaults = es_default_settings();
    return es_sketch_create(settings ? settings : &defaults, false, error);
}

void es_sketch_free(es_sketch *sketch) {
    for (size_t id = 0; sketch && id < ES_PART_COUNT; id++) {
        if (sketch->parts[id]) {
            es_part_type_of(id)->destroy(sketch->parts[id]);
        }
    }
    free(sketch);
}

const es_settings *es_sketch_settings(const es_sketch *sketch) {
    return &sketch->settings;
}

size_t es_sketch_memory(const es_sketch *sketch) {
    size_t bytes = sizeof *sketch;
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        bytes += sketch->parts[id] ? es_part_type_of(id)->memory(sketch->parts[id]) : 0;
    }
    return bytes;
}

uint64_t es_sketch_fingerprint(const es_sketch *sketch) {
    const es_totals *totals = sketch->parts[ES_PART_TOTALS];
    return totals->fingerprint;
}

bool es_sketch_check(const es_sketch *sketch, es_error *error) {
    return !sketch->failed ||
           es_fail(error, ES_ERROR_ARGUMENT, "the sketch is unusable since an update failed");
}

void es_edge_block_fill(es_edge_block *block, const es_sketch *sketch, const es_batch *batch,
                        size_t start) {
    const size_t end = batch->size - start > ES_BLOCK_EDGES ? start + ES_BLOCK_EDGES : batch->size;
    const es_batch from = *batch;
    size_t count = 0;
    int64_t self_loops = 0;
    int64_t not_one = 0;
    for (size_t event = start; event < end; event++) {
        const int64_t src = from.src[event];
        const int64_t dst = from.dst[event];
        const int64_t delta = from.delta[event];
        if (__builtin_expect(src == dst, false)) {
            self_loops += delta;
            continue;
        }
        block->key[0][count] = src;
        block->key[1][count] = dst;
        block->delta[count] = delta;
        block->event[count++] = event;
        not_one |= delta ^ 1;
    }
    block->count = count;
    block->batch = batch;
    block->kernels = sketch->kernels;
    block->self_loops = self_loops;
    block->all_ones = !not_one;
    for (; count % ES_MAX_LANES; count++) {
        block->key[0][count] = block->key[1][count] = block->delta[count] = 0;
    }
    const uint64_t vertex_seed = es_derive_seed(sketch->settings.seed, "vertex");
    block->kernels->hash(block->key[0], count, vertex_seed, block->hash[0]);
    block->kernels->hash(block->key[1], count, vertex_seed, block->hash[1]);
}

bool es_sketch_update_share(es_sketch *sketch, const es_batch *batch, size_t share, size_t shares,
                            es_error *error) {
    if (share >= shares) {
        return es_fail(error, ES_ERROR_ARGUMENT, "there is no share %zu among %zu", share, shares);
    }
    if (!es_sketch_check(sketch, error)) {
        return false;
    }
    _Alignas(64) es_edge_block block;
    for (size_t start = 0; start < batch->size; start += ES_BLOCK_EDGES) {
        es_edge_block_fill(&block, sketch, batch, start);
        for (size_t id = 0; id < ES_PART_COUNT; id++) {
            const es_part_type *type = es_part_type_of(id);
            const bool ours =
                share == (type->thread_group < shares ? type->thread_group : shares - 1);
            if (ours && sketch->parts[id] && !type->update(sketch->parts[id], &block, error)) {
                sketch->failed = true;
                return false;
            }
        }
    }
    return true;
}

bool es_sketch_update(es_sketch *sketch, const es_batch *batch, es_error *error) {
    return es_sketch_update_share(sketch, batch, 0, 1, error);
}
