/* What all four samples share: adding changes, trimming to the budget, encoding and merging. */
#include "sketch/hash_sample.h"

#include "base/hash.h"
#include "sketch/entry_encoding.h"

#include <stdlib.h>

/* How many changes ahead the table is prefetched, in each of two steps. */
enum { PREFETCH_DISTANCE = 8 };

/* Half of what an entry takes in a full table. */
static size_t least_cost(const es_sample *sample) {
    return (sample->kind->key_words + 2) * 5;
}

/* An entry costs at least its encoding, and at least half its memory. This is what it costs beyond
 * the latter. */
static inline size_t excess_of(const es_sample *sample, const int64_t counts[2]) {
    if ((es_zigzag(counts[0]) | es_zigzag(counts[1])) >> 14 == 0) {
        return 0;
    }
    const size_t encoded = (sample->kind->key_words * sizeof(int64_t)) +
                           es_varint_bytes(es_zigzag(counts[0])) +
                           es_varint_bytes(es_zigzag(counts[1]));
    return encoded > least_cost(sample) ? encoded - least_cost(sample) : 0;
}

static size_t entry_bytes(const es_sample *sample) {
    return (sample->table.count * least_cost(sample)) + sample->excess_bytes;
}

/* The highest level that keeps the draw: the inverse of es_level_threshold. */
static uint8_t rank_of(uint64_t draw) {
    draw = draw < 64 ? 64 : draw;
    const int halvings = __builtin_clzll(draw) - 1;
    return (uint8_t)((ES_LEVELS_PER_HALVING * halvings) + 7 - (int)(draw >> (60 - halvings)));
}

/* Once labels have had to be thinned, all of their half stays set aside for them. Were entries to
 * use what the thinning freed, the level would depend on the order of events. */
static size_t entry_budget(const es_sample *sample) {
    const size_t half = sample->budget_bytes / 2;
    const size_t labels = es_labels_cost(&sample->labels);
    const bool thinned = sample->label_level > sample->level || labels > half;
    return sample->budget_bytes - (thinned ? half : labels);
}

static void update_entry_budget(es_sample *sample) {
    sample->entry_budget_bytes = SIZE_MAX;
    if (!sample->pinned && sample->trimming != ES_TRIM_AT_END) {
        sample->entry_budget_bytes = entry_budget(sample);
        sample->table.expected_entries = (sample->entry_budget_bytes / least_cost(sample)) + 2;
    }
}

es_sample *es_sample_new(const es_sample_kind *kind, const es_part_config *config,
                         es_error *error) {
    es_sample *sample = es_allocate(1, sizeof *sample, error);
    if (!sample) {
        return NULL;
    }
    const bool pinned = config->sample_level != ES_SAMPLE_LEVEL_AUTO;
    const unsigned level =
        pinned ? (unsigned)config->sample_level * ES_LEVELS_PER_HALVING : config->least_level;
    *sample = (es_sample){
        .kind = kind,
        .vertex_seed = es_derive_seed(config->seed, "vertex"),
        .vertex_multiplier = es_derive_seed(config->seed, "vertex sample"),
        .pair_multiplier = es_derive_seed(config->seed, "pair sample"),
        .level = level,
        .label_level = level,
        .threshold = es_level_threshold(level),
        .budget_bytes =
            config->budget_bytes * (config->trimming == ES_TRIM_LOOSELY ? ES_LOOSE_BUDGETS : 1),
        .pinned = pinned,
        .trimming = config->trimming,
    };
    es_table_init(&sample->table, kind->key_words);
    sample->table.low_load = config->low_load;
    update_entry_budget(sample);
    return sample;
}

void es_sample_destroy(void *part) {
    es_sample *sample = part;
    es_table_release(&sample->table);
    es_labels_release(&sample->labels);
    free(sample);
}

size_t es_sample_memory(const void *part) {
    const es_sample *sample = part;
    return sizeof *sample + es_table_memory(&sample->table) + es_labels_memory(&sample->labels);
}

bool es_sample_reserve(void *part, size_t edges, es_error *error) {
    es_sample *sample = part;
    return es_table_reserve(&sample->table, (size_t)((double)edges * es_sample_rate(sample)),
                            error);
}

uint64_t es_sample_draw(const es_sample *sample, const int64_t *key) {
    const uint64_t first = es_vertex_hash(key[0], sample->vertex_seed);
    const bool two = sample->kind->key_words == 2;
    const uint64_t second = two ? es_vertex_hash(key[1], sample->vertex_seed) : 0;
    return sample->kind->draw(sample, first, second);
}

static bool has_labels(const es_sample *sample, uint64_t draw) {
    return sample->kind->labelled && draw < es_level_threshold(sample->label_level);
}

static bool ref_labels(es_sample *sample, const int64_t *key, const es_label *labels,
                       es_error *error) {
    return es_labels_ref(&sample->labels, key[0], labels[0], error) &&
           es_labels_ref(&sample->labels, key[1], labels[1], error);
}

static void unref_labels(es_sample *sample, const int64_t *key) {
    es_labels_unref(&sample->labels, key[0]);
    es_labels_unref(&sample->labels, key[1]);
}

static void drop_labels(es_sample *sample, uint64_t new_threshold) {
    es_entry entry;
    for (size_t slot = 0;
         sample->labels.table.count && es_table_next(&sample->table, &slot, &entry);) {
        const uint64_t draw = es_sample_draw(sample, entry.key);
        if (draw >= new_threshold && has_labels(sample, draw)) {
            unref_labels(sample, entry.key);
        }
    }
}

static void recompute_excess(es_sample *sample) {
    es_entry entry;
    sample->excess_bytes = 0;
    for (size_t slot = 0; es_table_next(&sample->table, &slot, &entry);) {
        sample->excess_bytes += excess_of(sample, entry.count);
    }
}

void es_sample_raise_levels(es_sample *sample, unsigned level, unsigned label_level) {
    label_level = label_level > level ? label_level : level;
    if (label_level > sample->label_level) {
        drop_labels(sample, es_level_threshold(label_level));
        sample->label_level = label_level;
    }
    if (level > sample->level) {
        sample->level = level;
        sample->threshold = es_level_threshold(level);
        es_table_remove_below_rank(&sample->table, (uint8_t)level);
        if (sample->excess_bytes) {
            recompute_excess(sample);
        }
    }
    update_entry_budget(sample);
}

static bool trim(es_sample *sample, es_error *error) {
    if (sample->pinned || sample->trimming == ES_TRIM_AT_END) {
        return true;
    }
    while (true) {
        const bool labels_fit = es_labels_cost(&sample->labels) <= sample->budget_bytes / 2;
        if (labels_fit && entry_bytes(sample) <= entry_budget(sample)) {
            update_entry_budget(sample);
            return es_table_shrink(&sample->table, error);
        }
        const unsigned next = (labels_fit ? sample->level : sample->label_level) + 1;
        if (next > ES_MAX_LEVEL) {
            return es_fail(error, ES_ERROR_LIMIT,
                           "the ids defeat the sampling hash, which takes knowledge of the seed");
        }
        es_sample_raise_levels(sample, labels_fit ? next : sample->level, next);
    }
}

bool es_sample_trim(void *part, es_error *error) {
    es_sample *sample = part;
    sample->budget_bytes /= sample->trimming == ES_TRIM_LOOSELY ? ES_LOOSE_BUDGETS : 1;
    sample->trimming = ES_TRIM_ALWAYS;
    return trim(sample, error);
}

double es_sample_fill(const void *part) {
    const es_sample *sample = part;
    return sample->pinned || !sample->level
               ? 1
               : (double)entry_bytes(sample) / (double)entry_budget(sample);
}

unsigned es_sample_level(const void *part) {
    return ((const es_sample *)part)->level;
}

static inline bool add(es_sample *sample, const es_sample_change *change, uint64_t hash,
                       es_label_source *source, const void *context, es_error *error) {
    const es_entry *entry = &change->entry;
    int64_t *counts =
        es_table_find_or_add_ranked(&sample->table, entry->key, hash, rank_of(change->draw), error);
    if (!counts) {
        return false;
    }
    int64_t sums[2];
    if (__builtin_add_overflow(counts[0], entry->count[0], &sums[0]) ||
        __builtin_add_overflow(counts[1], entry->count[1], &sums[1])) {
        return es_fail_overflow(error);
    }
    const bool was_there = counts[0] | counts[1];
    const bool is_there = sums[0] | sums[1];
    sample->excess_bytes += excess_of(sample, sums) - excess_of(sample, counts);
    counts[0] = sums[0];
    counts[1] = sums[1];
    if (!is_there) {
        es_table_remove(&sample->table, counts);
    }
    /* The lesser key is a text if either is. */
    if (!es_key_is_text(entry->key[0]) || was_there == is_there ||
        !has_labels(sample, change->draw)) {
        return entry_bytes(sample) <= sample->entry_budget_bytes || trim(sample, error);
    }
    if (was_there) {
        unref_labels(sample, entry->key);
        return trim(sample, error);
    }
    es_label labels[2];
    source(context, change, labels);
    return ref_labels(sample, entry->key, labels, error) && trim(sample, error);
}

bool es_sample_add(es_sample *sample, const es_sample_change *changes, size_t count,
                   es_label_source *source, const void *context, es_error *error) {
    uint64_t hashes[2 * PREFETCH_DISTANCE];
    for (size_t i = 0; i < count + (2 * PREFETCH_DISTANCE); i++) {
        uint64_t *hash = &hashes[i % (2 * PREFETCH_DISTANCE)];
        const es_sample_change *due =
            i >= 2 * PREFETCH_DISTANCE ? &changes[i - (2 * PREFETCH_DISTANCE)] : NULL;
        if (due && due->draw < sample->threshold &&
            !add(sample, due, *hash, source, context, error)) {
            return false;
        }
        if (i >= PREFETCH_DISTANCE && i - PREFETCH_DISTANCE < count) {
            es_table_prefetch_slot(&sample->table,
                                   hashes[(i - PREFETCH_DISTANCE) % (2 * PREFETCH_DISTANCE)]);
        }
        *hash = i < count ? es_table_prefetch_group(&sample->table, changes[i].entry.key) : 0;
    }
    return true;
}

/* ---- From the edges of a block to the changes of a sample of pairs ---- */

static void labels_of_edge(const void *context, const es_sample_change *change,
                           es_label labels[2]) {
    const es_edge_block *block = context;
    const size_t first = block->key[0][change->origin] > block->key[1][change->origin];
    es_label ends[2];
    es_edge_block_labels(block, change->origin, ends);
    labels[0] = ends[first];
    labels[1] = ends[!first];
}

bool es_sample_add_pairs(es_sample *sample, const es_edge_block *block, const uint16_t *edges,
                         size_t count, es_error *error) {
    es_sample_change changes[ES_BLOCK_EDGES];
    for (size_t i = 0; i < count; i++) {
        const size_t edge = edges[i];
        const size_t first = block->key[0][edge] > block->key[1][edge];
        changes[i] = (es_sample_change){
            {.key = {block->key[first][edge], block->key[!first][edge]}},
            sample->kind->draw(sample, block->hash[0][edge], block->hash[1][edge]),
            edge};
        changes[i].entry.count[first] = block->delta[edge];
    }
    return !count || es_sample_add(sample, changes, count, labels_of_edge, block, error);
}

bool es_sample_filter_pairs(es_sample *sample, const es_edge_block *block, es_combine combine,
                            uint64_t multiplier, es_error *error) {
    uint16_t edges[ES_BLOCK_EDGES];
    const size_t count = block->kernels->filter_edges(
        block->hash[0], block->hash[1], block->count,
        (es_edge_filter){combine, multiplier, sample->threshold}, edges);
    return es_sample_add_pairs(sample, block, edges, count, error);
}

/* ---- A sample's section of the encoding: its levels, its labels, and its entries ---- */

bool es_sample_encode(const void *part, es_buffer *out, es_error *error) {
    const es_sample *sample = part;
    es_put_varint(out, sample->level);
    es_put_varint(out, sample->label_level);
    return es_labels_encode(&sample->labels, out, error) &&
           es_entries_encode(&sample->table, out, error);
}

static void find_labels(const void *labels, const es_sample_change *change, es_label found[2]) {
    found[0] = es_labels_find(labels, change->entry.key[0]);
    found[1] = es_labels_find(labels, change->entry.key[1]);
}

static bool lacks_labels(const es_sample *sample, const es_labels *from,
                         const es_sample_change *change) {
    const int64_t *key = change->entry.key;
    if (!es_key_is_text(key[0]) || !sample->kind->labelled ||
        change->draw >= es_level_threshold(sample->label_level)) {
        return false;
    }
    es_label found[2];
    find_labels(from, change, found);
    return !found[0].text || (es_key_is_text(key[1]) && !found[1].text);
}

static bool merge_entries(es_sample *sample, es_reader *in, uint64_t threshold,
                          const es_labels *from, bool *negative, es_error *error) {
    es_entry_decoder decoder = es_entry_decoder_open(in, sample->kind->key_words);
    /* Malformed bytes can claim any number of entries, but not more than they have bytes. */
    const size_t listed = decoder.firsts.count < in->left ? decoder.firsts.count : in->left;
    if (!es_table_reserve(&sample->table, listed, error)) {
        return false;
    }
    es_sample_change changes[ES_DECODER_ENTRIES];
    while (es_entry_decoder_next(&decoder)) {
        size_t count = 0;
        int64_t signs = 0;
        bool malformed = false;
        for (const es_entry *entry = decoder.entries; entry < decoder.entries + decoder.count;
             entry++) {
            const uint64_t draw = es_sample_draw(sample, entry->key);
            changes[count] = (es_sample_change){*entry, draw};
            malformed |= draw >= threshold || lacks_labels(sample, from, &changes[count]);
            signs |= entry->count[0] | entry->count[1];
            count += draw < sample->threshold;
        }
        *negative |= signs < 0;
        in->failed |= malformed;
        if (!malformed && !es_sample_add(sample, changes, count, find_labels, from, error)) {
            return false;
        }
    }
    return true;
}

bool es_sample_merge(void *part, es_reader *in, bool *negative, es_error *error) {
    es_sample *sample = part;
    const uint64_t level = es_get_varint(in);
    const uint64_t label_level = es_get_varint(in);
    in->failed |= label_level > ES_MAX_LEVEL || level > label_level ||
                  (sample->pinned && (level != sample->level || label_level != level));
    if (in->failed) {
        return true;
    }
    es_sample_raise_levels(sample, (unsigned)level, (unsigned)label_level);
    es_labels labels = {0};
    const uint64_t threshold = es_level_threshold((unsigned)level);
    /* Raised labels can take room from the entries, even if no entry is added after. */
    const bool done = es_labels_decode(&labels, in, error) &&
                      merge_entries(sample, in, threshold, &labels, negative, error) &&
                      trim(sample, error);
    es_labels_release(&labels);
    return done;
}
