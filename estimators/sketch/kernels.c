/* The scalar kernels, which define the results, and the choice among all sets. */
#include "sketch/kernels.h"

#include "base/hash.h"

static void hash(const int64_t *keys, size_t count, uint64_t seed, uint64_t *hashes) {
    for (size_t i = 0; i < count; i++) {
        hashes[i] = es_vertex_hash(keys[i], seed);
    }
}

static void hash_to_range(const uint64_t *hashes, size_t count, uint64_t multiplier, uint32_t width,
                          uint32_t *places) {
    for (size_t i = 0; i < count; i++) {
        places[i] = es_hash_to_range(hashes[i] * multiplier, width);
    }
}

static size_t filter_edges(const uint64_t *src_hashes, const uint64_t *dst_hashes, size_t count,
                           es_edge_filter filter, uint16_t *edges) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t one = (src_hashes[i] * filter.multiplier) >> 1;
        const uint64_t other = (dst_hashes[i] * filter.multiplier) >> 1;
        const int ends = (one < filter.threshold) + (other < filter.threshold);
        edges[kept] = (uint16_t)i;
        kept += filter.combine == ES_COMBINE_XOR
            ? (one ^ other)<filter.threshold : ends>(filter.combine == ES_COMBINE_MAX);
    }
    return kept;
}

static void sum_powers(const uint64_t *src_hashes, const uint64_t *dst_hashes,
                       const int64_t *deltas, size_t count, uint64_t multiplier,
                       es_int128 sums[ES_POWER_SUMS]) {
    for (size_t i = 0; i < count; i++) {
        const uint64_t x = (src_hashes[i] * multiplier) >> 3;
        const uint64_t y = (dst_hashes[i] * multiplier) >> 3;
        const uint64_t product = es_field_multiply(x, y);
        const uint64_t terms[] = {x + y, es_field_multiply(x + y, x + y), product,
                                  es_field_multiply(product, x + y),
                                  es_field_multiply(product, product)};
        for (size_t k = 0; k < ES_POWER_SUMS; k++) {
            sums[k] += (es_int128)(deltas ? deltas[i] : 1) * (int64_t)terms[k];
        }
    }
}

const es_kernels *es_kernels_at(size_t rank) {
    static const es_kernels scalar = {"scalar", hash, hash_to_range, filter_edges, sum_powers};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && rank-- == 0) {
        return &es_avx512_kernels;
    }
    if (__builtin_cpu_supports("avx2") && rank-- == 0) {
        return &es_avx2_kernels;
    }
#endif
    return rank == 0 ? &scalar : NULL;
}
