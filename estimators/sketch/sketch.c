/* Creating and updating a sketch, and turning a sparse one into a full one. */
#include "sketch/sketch.h"

#include "sketch/catalog.h"
#include "sketch/totals.h"

#include <math.h>
#include <stdlib.h>

es_sketch *es_sketch_new(const es_settings *settings, es_error *error) {
    const es_settings chosen = settings ? *settings : es_default_settings();
    es_sketch *sketch =
        es_settings_check(&chosen, error) ? es_allocate(1, sizeof *sketch, error) : NULL;
    if (sketch) {
        sketch->settings = chosen;
        sketch->kernels = es_kernels_at(0);
        sketch->list.limit_bytes = es_settings_list_bytes(&chosen);
        sketch->list.keeps_zeros =
            (es_settings_parts(&chosen) & ES_BIT(ES_PART_NEIGHBOUR_SUMS)) && !chosen.range.declared;
        pthread_mutex_init(&sketch->list_lock, NULL);
    }
    return sketch;
}

void es_sketch_free(es_sketch *sketch) {
    if (!sketch) {
        return;
    }
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        if (sketch->parts[id]) {
            es_part_type_of(id)->destroy(sketch->parts[id]);
        }
    }
    es_edge_list_release(&sketch->list);
    pthread_mutex_destroy(&sketch->list_lock);
    free(sketch);
}

const es_settings *es_sketch_settings(const es_sketch *sketch) {
    return &sketch->settings;
}

size_t es_sketch_memory(const es_sketch *sketch) {
    size_t bytes = sizeof *sketch + es_edge_list_memory(&sketch->list);
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        bytes += sketch->parts[id] ? es_part_type_of(id)->memory(sketch->parts[id]) : 0;
    }
    return bytes;
}

uint64_t es_sketch_fingerprint(const es_sketch *sketch) {
    const es_totals *totals = sketch->parts[ES_PART_TOTALS];
    return totals ? totals->fingerprint : es_list_fingerprint(&sketch->list);
}

double es_sketch_sample_fill(const es_sketch *sketch) {
    double least = 1;
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        const es_part_type *type = es_part_type_of(id);
        least =
            sketch->parts[id] && type->fill ? fmin(least, type->fill(sketch->parts[id])) : least;
    }
    return least;
}

bool es_sketch_check(const es_sketch *sketch, es_error *error) {
    return !sketch->failed ||
           es_fail(error, ES_ERROR_ARGUMENT, "the sketch is unusable since an update failed");
}

/* ---- From the list to the parts ---- */

bool es_sketch_create_parts(es_sketch *sketch, uint64_t wanted, es_trimming trimming,
                            es_error *error) {
    const uint64_t parts = es_settings_parts(&sketch->settings) & wanted;
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        if (!(parts & ES_BIT(id)) || sketch->parts[id]) {
            continue;
        }
        es_part_config config = es_settings_part_config(&sketch->settings, id);
        config.trimming = trimming;
        sketch->parts[id] = es_part_type_of(id)->create(&config, error);
        if (!sketch->parts[id]) {
            return false;
        }
    }
    return true;
}

/* Updates the parts of the thread groups from `first` to `last`. */
static bool update_parts(es_sketch *sketch, const es_edge_block *block, size_t first, size_t last,
                         es_error *error) {
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        const es_part_type *type = es_part_type_of(id);
        const bool ours = type->thread_group >= first && type->thread_group <= last;
        if (ours && sketch->parts[id] && !type->update(sketch->parts[id], block, error)) {
            return false;
        }
    }
    return true;
}

static bool add_by_sign(es_sketch *sketch, const es_edge_list *list, bool negative,
                        es_error *error) {
    _Alignas(64) es_edge_block block;
    es_edge_block_init(&block, sketch->kernels, sketch->settings.seed);
    size_t next = 0;
    do {
        next = es_edge_block_fill_listed(&block, list, next, negative);
        if (!update_parts(sketch, &block, 0, ES_THREAD_GROUPS - 1, error)) {
            return false;
        }
    } while (next < list->count);
    return true;
}

bool es_sketch_add_to_parts(es_sketch *sketch, const es_edge_list *list, es_error *error) {
    return (!list->negative || add_by_sign(sketch, list, true, error)) &&
           add_by_sign(sketch, list, false, error);
}

/* Without deletions, netting would change nothing in the parts. */
static bool add_net_to_parts(es_sketch *sketch, const es_edge_list *list, es_error *error) {
    if (!list->negative || list->netted == list->count) {
        return es_sketch_add_to_parts(sketch, list, error);
    }
    es_edge_list netted;
    const bool done =
        es_edge_list_netted(list, &netted, error) && es_sketch_add_to_parts(sketch, &netted, error);
    free(netted.edges);
    return done;
}

bool es_sketch_flush_list(es_sketch *sketch, es_trimming trimming, es_error *error) {
    if (!es_sketch_create_parts(sketch, ES_ALL_PARTS, trimming, error) ||
        !add_net_to_parts(sketch, &sketch->list, error)) {
        return false;
    }
    es_edge_list_release(&sketch->list);
    return true;
}

bool es_sketch_net_list(es_sketch *sketch, es_trimming trimming, es_error *error) {
    bool fits = true;
    return es_edge_list_net(&sketch->list, &fits, error) &&
           (fits || es_sketch_flush_list(sketch, trimming, error));
}

const es_sketch *es_sketch_with_parts(const es_sketch *sketch, uint64_t wanted, es_sketch **copy,
                                      es_error *error) {
    *copy = NULL;
    if (!es_sketch_check(sketch, error)) {
        return NULL;
    }
    if (es_sketch_is_full(sketch)) {
        return sketch;
    }
    *copy = es_sketch_new(&sketch->settings, error);
    if (!*copy) {
        return NULL;
    }
    (*copy)->kernels = sketch->kernels;
    const bool done = es_sketch_create_parts(*copy, wanted, ES_TRIM_ALWAYS, error) &&
                      add_net_to_parts(*copy, &sketch->list, error);
    return done ? *copy : NULL;
}

/* ---- Updating ---- */

/* Lists those events of the batch that no other share has, for as long as the sketch is sparse.
 * Sets `next` to the first event that is left for the parts of the groups `first` to `last`. */
static bool list_events(es_sketch *sketch, const es_batch *batch, size_t first, size_t last,
                        size_t *next, es_error *error) {
    const size_t ahead = sketch->listed_ahead[first];
    const size_t skipped = *next = ahead < batch->size ? ahead : batch->size;
    bool done = es_sketch_check(sketch, error);
    while (done && !es_sketch_is_full(sketch) && *next < batch->size) {
        done = es_edge_list_append(&sketch->list, batch, next, error) &&
               (!es_edge_list_is_full(&sketch->list) ||
                es_sketch_net_list(sketch, ES_TRIM_ALWAYS, error));
    }
    for (size_t group = 0; group < ES_THREAD_GROUPS; group++) {
        sketch->listed_ahead[group] += group >= first && group <= last ? -skipped : *next - skipped;
    }
    if (!done) {
        sketch->failed = true;
    }
    return done;
}

bool es_sketch_update_share(es_sketch *sketch, const es_batch *batch, size_t share, size_t shares,
                            es_error *error) {
    if (share >= shares) {
        return es_fail(error, ES_ERROR_ARGUMENT, "there is no share %zu among %zu", share, shares);
    }
    if (share >= ES_THREAD_GROUPS) {
        return es_sketch_check(sketch, error);
    }
    const size_t last = share + 1 == shares ? ES_THREAD_GROUPS - 1 : share;
    size_t start = 0;
    pthread_mutex_lock(&sketch->list_lock);
    const bool listed = list_events(sketch, batch, share, last, &start, error);
    pthread_mutex_unlock(&sketch->list_lock);
    if (!listed) {
        return false;
    }
    _Alignas(64) es_edge_block block;
    es_edge_block_init(&block, sketch->kernels, sketch->settings.seed);
    for (; start < batch->size; start += ES_BLOCK_EDGES) {
        es_edge_block_fill(&block, batch, start);
        if (!update_parts(sketch, &block, share, last, error)) {
            sketch->failed = true;
            return false;
        }
    }
    return true;
}

bool es_sketch_update(es_sketch *sketch, const es_batch *batch, es_error *error) {
    return es_sketch_update_share(sketch, batch, 0, 1, error);
}
