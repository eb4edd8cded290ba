/* A sketch's life: it makes its parts, and hands each run of edges to every one. */
#include "sketch/sketch.h"

#include "base/hash.h"
#include "sketch/catalog.h"
#include "sketch/totals.h"

#include <stdlib.h>

es_sketch *es_sketch_create(const es_settings *settings, bool holding, es_error *error) {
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
        es_part_plan plan = es_settings_plan(settings, id);
        plan.holding = holding;
        sketch->parts[id] = es_part_type_of(id)->create(&plan, error);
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
    return !sketch->spoiled ||
           es_fail(error, ES_ERROR_ARGUMENT, "the sketch is unusable since an update failed");
}

void es_run_fill(es_run *run, const es_sketch *sketch, const es_batch *batch, size_t start) {
    const size_t end = batch->size - start > ES_RUN_EDGES ? start + ES_RUN_EDGES : batch->size;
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
        run->key[0][count] = src;
        run->key[1][count] = dst;
        run->delta[count] = delta;
        run->event[count++] = event;
        not_one |= delta ^ 1;
    }
    run->count = count;
    run->batch = batch;
    run->kernels = sketch->kernels;
    run->self_loops = self_loops;
    run->all_ones = !not_one;
    for (; count % ES_MOST_LANES; count++) {
        run->key[0][count] = run->key[1][count] = run->delta[count] = 0;
    }
    const uint64_t vertex_seed = es_derive(sketch->settings.seed, "vertex");
    run->kernels->hash(run->key[0], count, vertex_seed, run->hash[0]);
    run->kernels->hash(run->key[1], count, vertex_seed, run->hash[1]);
}

bool es_sketch_update_share(es_sketch *sketch, const es_batch *batch, size_t share, size_t shares,
                            es_error *error) {
    if (share >= shares) {
        return es_fail(error, ES_ERROR_ARGUMENT, "there is no share %zu among %zu", share, shares);
    }
    if (!es_sketch_check(sketch, error)) {
        return false;
    }
    _Alignas(64) es_run run;
    for (size_t start = 0; start < batch->size; start += ES_RUN_EDGES) {
        es_run_fill(&run, sketch, batch, start);
        for (size_t id = 0; id < ES_PART_COUNT; id++) {
            const es_part_type *type = es_part_type_of(id);
            const bool ours = share == (type->crew < shares ? type->crew : shares - 1);
            if (ours && sketch->parts[id] && !type->update(sketch->parts[id], &run, error)) {
                sketch->spoiled = true;
                return false;
            }
        }
    }
    return true;
}

bool es_sketch_update(es_sketch *sketch, const es_batch *batch, es_error *error) {
    return es_sketch_update_share(sketch, batch, 0, 1, error);
}
