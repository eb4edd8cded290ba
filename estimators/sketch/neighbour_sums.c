/* For every vertex, the sum over its edges of the weight times a random number for the other end: y
 * = (A + A')x, after Gao, Zeng, Caosun and Cheng (section 5.1).
 *
 * A plain sum of weights is zero for +1 to one neighbour and -1 to another. This one is zero, but
 * for a chance of 2^-61, only where the weight to each neighbour is. It is kept in a prime field,
 * where the paper's floating point would leave a residue that depends on the order of events. */
#include "sketch/neighbour_sums.h"

#include "base/hash.h"
#include "base/prime_field.h"
#include "sketch/entry_encoding.h"

#include <stdlib.h>

enum { SUM = 0, SEEN = 1, MAX_LABEL_BYTES = 1 << 30 };

static void *create(const es_part_config *config, es_error *error) {
    es_neighbour_sums *sums = es_allocate(1, sizeof *sums, error);
    if (sums) {
        es_table_init(&sums->table, 1);
        sums->table.expected_entries = ES_MAX_TRACKED_VERTICES + 1;
        sums->range = config->range;
        sums->multiplier = es_derive_seed(config->seed, "neighbour sums");
    }
    return sums;
}

static void destroy(void *part) {
    es_neighbour_sums *sums = part;
    es_table_release(&sums->table);
    es_labels_release(&sums->labels);
    free(sums);
}

static size_t memory(const void *part) {
    const es_neighbour_sums *sums = part;
    return sizeof *sums + es_table_memory(&sums->table) + es_labels_memory(&sums->labels);
}

static bool is_tracked(const es_neighbour_sums *sums, int64_t key) {
    return !sums->range.declared || (key >= sums->range.first && key <= sums->range.last);
}

static bool add(es_neighbour_sums *sums, int64_t key, es_int128 change, es_label label,
                es_error *error) {
    const size_t before = sums->table.count;
    int64_t *counts = es_table_find_or_add(&sums->table, &key, error);
    if (!counts) {
        return false;
    }
    counts[SUM] = (int64_t)es_field_reduce(change + counts[SUM]);
    counts[SEEN] = !sums->range.declared;
    if (!counts[SUM] && !counts[SEEN]) {
        es_table_remove(&sums->table, counts);
    }
    if (sums->table.count > ES_MAX_TRACKED_VERTICES || sums->labels.live_bytes > MAX_LABEL_BYTES) {
        return es_fail(
            error, ES_ERROR_LIMIT,
            "the estimator isolated keeps every vertex, and is past its limit of 10 million "
            "vertices or 1 GiB of text ids; narrow it with a vertex-range, or leave it out");
    }
    return sums->table.count <= before || es_labels_ref(&sums->labels, key, label, error);
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    es_neighbour_sums *sums = part;
    for (size_t i = 0; i < block->count; i++) {
        es_label labels[2];
        es_edge_block_labels(block, i, labels);
        for (size_t end = 0; end < 2; end++) {
            const int64_t other = (int64_t)((block->hash[!end][i] * sums->multiplier) >> 3);
            if (is_tracked(sums, block->key[end][i]) &&
                !add(sums, block->key[end][i], (es_int128)block->delta[i] * other, labels[end],
                     error)) {
                return false;
            }
        }
    }
    return true;
}

static bool encode(const void *part, es_buffer *out, es_error *error) {
    const es_neighbour_sums *sums = part;
    return es_labels_encode(&sums->labels, out, error) &&
           es_entries_encode(&sums->table, out, error);
}

/* Nothing is ever trimmed here, so nothing that cancels can come too late. */
// NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of es_part_type
static bool merge(void *part, es_reader *in, bool *negative, es_error *error) {
    (void)negative;
    es_neighbour_sums *sums = part;
    es_labels labels = {0};
    bool done = es_labels_decode(&labels, in, error);
    es_entry_decoder decoder = es_entry_decoder_open(in, 1);
    while (done && es_entry_decoder_next(&decoder)) {
        for (size_t i = 0; done && !in->failed && i < decoder.count; i++) {
            const int64_t key = decoder.entries[i].key[0];
            const int64_t *counts = decoder.entries[i].count;
            const es_label label = es_labels_find(&labels, key);
            in->failed |= !is_tracked(sums, key) || (uint64_t)counts[SUM] >= ES_PRIME ||
                          counts[SEEN] != !sums->range.declared ||
                          (es_key_is_text(key) && !label.text);
            done = in->failed || add(sums, key, counts[SUM], label, error);
        }
    }
    es_labels_release(&labels);
    return done;
}

const es_part_type es_neighbour_sums_type = {
    .name = "neighbour sums",
    .thread_group = 2,
    .create = create,
    .destroy = destroy,
    .memory = memory,
    .update = update,
    .encode = encode,
    .merge = merge,
};
