/* The exact sums: edges, self-loops, and the fingerprint.
 *
 * The fingerprint adds delta * hash(src, dst) in a prime field, where no multiple of an edge short
 * of the prime can vanish. Its hash takes no seed, so that any two jobs can be compared. */
#include "sketch/totals.h"

#include "base/hash.h"
#include "base/prime_field.h"

#include <stdlib.h>

static void *create(const es_part_config *config, es_error *error) {
    (void)config;
    return es_allocate(1, sizeof(es_totals), error);
}

static size_t memory(const void *part) {
    (void)part;
    return sizeof(es_totals);
}

static bool add(es_totals *totals, int64_t edges, int64_t self_loops, es_int128 fingerprint,
                es_error *error) {
    totals->fingerprint = es_field_reduce(fingerprint + totals->fingerprint);
    return (!__builtin_add_overflow(totals->edges, edges, &totals->edges) &&
            !__builtin_add_overflow(totals->self_loops, self_loops, &totals->self_loops)) ||
           es_fail_overflow(error);
}

static inline es_int128 fingerprint_of(int64_t src, int64_t dst, int64_t delta) {
    return (es_int128)delta * (int64_t)(es_edge_hash(src, dst, 0) >> 3);
}

uint64_t es_list_fingerprint(const es_edge_list *list) {
    es_int128 sum = 0;
    for (size_t i = 0; i < list->count; i++) {
        sum += fingerprint_of(list->edges[i].key[0], list->edges[i].key[1], list->edges[i].count);
    }
    return es_field_reduce(sum);
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    int64_t edges = 0;
    es_int128 fingerprint = 0;
    for (size_t i = 0; i < block->count; i++) {
        edges += block->delta[i];
        fingerprint += fingerprint_of(block->key[0][i], block->key[1][i], block->delta[i]);
    }
    return add(part, edges, block->self_loops, fingerprint, error);
}

static bool encode(const void *part, es_buffer *out, es_error *error) {
    const es_totals *totals = part;
    es_put_u64(out, (uint64_t)totals->edges);
    es_put_u64(out, (uint64_t)totals->self_loops);
    es_put_u64(out, totals->fingerprint);
    return es_buffer_check(out, error);
}

static bool merge(void *part, es_reader *in, bool *negative, es_error *error) {
    const int64_t edges = (int64_t)es_get_u64(in);
    const int64_t self_loops = (int64_t)es_get_u64(in);
    const uint64_t fingerprint = es_get_u64(in);
    *negative |= edges < 0;
    in->failed |= fingerprint >= ES_PRIME;
    return add(part, edges, self_loops, fingerprint, error);
}

const es_part_type es_totals_type = {
    .name = "totals",
    .thread_group = 3,
    .create = create,
    .destroy = free,
    .memory = memory,
    .update = update,
    .encode = encode,
    .merge = merge,
};
