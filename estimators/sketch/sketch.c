/* Creating and updating a sketch, and turning a sparse one into a full one. */
#include "sketch/sketch.h"

#include "sketch/catalog.h"
#include "sketch/hash_sample.h"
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

uint64_t es_sketch_levels(const es_sketch *sketch) {
    uint64_t levels = 0;
    for (size_t id = 0; id < sizeof levels; id++) {
        const es_part_type *type = es_part_type_of(id);
        levels |= sketch->parts[id] && type->level
                      ? (uint64_t)type->level(sketch->parts[id]) << (8 * id)
                      : 0;
    }
    return es_sketch_is_full(sketch) ? levels : sketch->least_levels;
}

void es_sketch_continue(es_sketch *sketch, uint64_t levels) {
    sketch->least_levels = levels;
}

static unsigned least_level(const es_sketch *sketch, size_t id) {
    const unsigned level =
        id < sizeof sketch->least_levels ? (unsigned)(sketch->least_levels >> (8 * id) & 0xff) : 0U;
    return level < ES_MAX_LEVEL ? level : ES_MAX_LEVEL;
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
        config.least_level = least_level(sketch, id);
        sketch->parts[id] = es_part_type_of(id)->create(&config, error);
        if (!sketch->parts[id]) {
            return false;
        }
    }
    return true;
}

static bool update_parts(es_sketch *sketch, uint64_t parts, const es_edge_block *block,
                         es_error *error) {
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        if ((parts & ES_BIT(id)) && sketch->parts[id] &&
            !es_part_type_of(id)->update(sketch->parts[id], block, error)) {
            return false;
        }
    }
    return true;
}

static bool add_by_sign(es_sketch *sketch, uint64_t parts, const es_edge_list *list, bool negative,
                        es_error *error) {
    _Alignas(64) es_edge_block block;
    es_edge_block_init(&block, sketch->kernels, sketch->settings.seed);
    size_t next = 0;
    do {
        next = es_edge_block_fill_listed(&block, list, next, negative);
        if (!update_parts(sketch, parts, &block, error)) {
            return false;
        }
    } while (next < list->count);
    return true;
}

bool es_sketch_add_to_parts(es_sketch *sketch, uint64_t parts, const es_edge_list *list,
                            es_error *error) {
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        const es_part_type *type = es_part_type_of(id);
        if ((parts & ES_BIT(id)) && sketch->parts[id] && type->reserve &&
            !type->reserve(sketch->parts[id], list->count, error)) {
            return false;
        }
    }
    return (!list->negative || add_by_sign(sketch, parts, list, true, error)) &&
           add_by_sign(sketch, parts, list, false, error);
}

/* Where the pair sample holds the whole graph, and no count is negative, estimates come from it. */
#define PARTS_FOR_SAMPLED_GRAPHS                                                                   \
    (ES_BIT(ES_PART_VERTEX_SAMPLE) | ES_BIT(ES_PART_INDUCED_SAMPLE) |                              \
     ES_BIT(ES_PART_DEGREE_COUNTERS) | ES_BIT(ES_PART_PROJECTION))

static bool build_parts(es_sketch *sketch, uint64_t parts, const es_edge_list *list,
                        es_trimming trimming, es_error *error) {
    return es_sketch_create_parts(sketch, parts, trimming, error) &&
           es_sketch_add_to_parts(sketch, parts, list, error);
}

static bool build_from_net(es_sketch *sketch, const es_edge_list *list, es_purpose purpose,
                           es_trimming trimming, es_error *error) {
    if (purpose == ES_FOR_ANYTHING || list->negative) {
        return build_parts(sketch, ES_ALL_PARTS, list, trimming, error);
    }
    if (!build_parts(sketch, ~PARTS_FOR_SAMPLED_GRAPHS, list, trimming, error)) {
        return false;
    }
    const es_sample *pairs = sketch->parts[ES_PART_PAIR_SAMPLE];
    return !pairs->level || build_parts(sketch, PARTS_FOR_SAMPLED_GRAPHS, list, trimming, error);
}

/* Without deletions, netting would change nothing in the parts. */
static bool build(es_sketch *sketch, const es_edge_list *list, es_purpose purpose,
                  es_trimming trimming, es_error *error) {
    if (!list->negative || list->netted == list->count) {
        return build_from_net(sketch, list, purpose, trimming, error);
    }
    es_edge_list netted;
    const bool done = es_edge_list_netted(list, &netted, error) &&
                      build_from_net(sketch, &netted, purpose, trimming, error);
    es_edge_list_release_edges(&netted);
    return done;
}

bool es_sketch_flush_list(es_sketch *sketch, es_trimming trimming, es_error *error) {
    const bool done = build(sketch, &sketch->list, ES_FOR_ANYTHING, trimming, error);
    es_edge_list_release(&sketch->list);
    return done;
}

bool es_sketch_make_room(es_sketch *sketch, es_trimming trimming, es_error *error) {
    bool fits = true;
    return es_edge_list_make_room(&sketch->list, &fits, error) &&
           (fits || es_sketch_flush_list(sketch, trimming, error));
}

const es_sketch *es_sketch_with_parts(const es_sketch *sketch, es_purpose purpose, es_sketch **copy,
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
    (*copy)->least_levels = sketch->least_levels;
    return build(*copy, &sketch->list, purpose, ES_TRIM_ALWAYS, error) ? *copy : NULL;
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
                es_sketch_make_room(sketch, ES_TRIM_ALWAYS, error));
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
    uint64_t parts = 0;
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        const size_t group = es_part_type_of(id)->thread_group;
        parts |= group >= share && group <= last ? ES_BIT(id) : 0;
    }
    _Alignas(64) es_edge_block block;
    es_edge_block_init(&block, sketch->kernels, sketch->settings.seed);
    for (; start < batch->size; start += ES_BLOCK_EDGES) {
        es_edge_block_fill(&block, batch, start);
        if (!update_parts(sketch, parts, &block, error)) {
            sketch->failed = true;
            return false;
        }
    }
    return true;
}

bool es_sketch_update(es_sketch *sketch, const es_batch *batch, es_error *error) {
    return es_sketch_update_share(sketch, batch, 0, 1, error);
}
