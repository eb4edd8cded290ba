/* The field sums. With the number of edges, these five sums make up the matrix X' (A + A') X, whose
 * X has the columns 1, x and x^2. They are exact, so an identity among them notices one edge in a
 * graph of any size. */
#include "sketch/field_sums.h"

#include "base/hash.h"
#include "base/prime_field.h"

#include <stdlib.h>

static void *create(const es_part_config *config, es_error *error) {
    es_field_sums *field = es_allocate(1, sizeof *field, error);
    if (field) {
        field->multiplier = es_derive_seed(config->seed, "field sums");
    }
    return field;
}

static size_t memory(const void *part) {
    (void)part;
    return sizeof(es_field_sums);
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    (void)error;
    es_field_sums *field = part;
    es_int128 sums[ES_FIELD_SUMS] = {0};
    block->kernels->sum_powers(block->hash[0], block->hash[1],
                               block->all_ones ? NULL : block->delta, block->count,
                               field->multiplier, sums);
    sums[ES_SUM_XX] -= 2 * sums[ES_SUM_XY];
    for (size_t i = 0; i < ES_FIELD_SUMS; i++) {
        field->sums[i] = es_field_reduce(sums[i] + field->sums[i]);
    }
    return true;
}

static bool encode(const void *part, es_buffer *out, es_error *error) {
    const es_field_sums *field = part;
    for (size_t i = 0; i < ES_FIELD_SUMS; i++) {
        es_put_u64(out, field->sums[i]);
    }
    return es_buffer_check(out, error);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of es_part_type
static bool merge(void *part, es_reader *in, bool *negative, es_error *error) {
    (void)negative;
    (void)error;
    es_field_sums *field = part;
    for (size_t i = 0; i < ES_FIELD_SUMS; i++) {
        const uint64_t sum = es_get_u64(in);
        in->failed |= sum >= ES_PRIME;
        field->sums[i] = es_field_reduce((es_int128)sum + field->sums[i]);
    }
    return true;
}

const es_part_type es_field_sums_type = {
    .name = "field sums",
    .thread_group = 3,
    .create = create,
    .destroy = free,
    .memory = memory,
    .update = update,
    .encode = encode,
    .merge = merge,
};
