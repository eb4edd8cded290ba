/* The kernels for vectors of any width. The file that includes this first defines LANES, the type
 * `vector`, the attribute VECTOR_TARGET, and multiply_low, narrow_into and sign_bits. */
#pragma once

#include "sketch/kernels.h"

#include <string.h>

VECTOR_TARGET static inline vector load(const void *from) {
    vector lanes;
    memcpy(&lanes, from, sizeof lanes);
    return lanes;
}

VECTOR_TARGET static inline vector rotate(vector lanes, int bits) {
    return (lanes << bits) | (lanes >> (64 - bits));
}

/* XXH3 of eight bytes, as its specification has it. xxHash has no form that hashes many at once. */
VECTOR_TARGET static inline void hash(const int64_t *keys, size_t count, uint64_t seed,
                                      uint64_t *hashes) {
    const uint64_t secret = UINT64_C(0xc73ab174c5ecd5a2);
    const uint64_t prime = UINT64_C(0x9fb21c651e98df25);
    const uint64_t flip = secret - (seed ^ ((uint64_t)__builtin_bswap32((uint32_t)seed) << 32));
    for (size_t i = 0; i < count; i += LANES) {
        vector mixed = rotate(load(keys + i), 32) ^ flip;
        mixed = (mixed ^ rotate(mixed, 49) ^ rotate(mixed, 24)) * prime;
        mixed = (mixed ^ ((mixed >> 35) + sizeof *keys)) * prime;
        mixed ^= mixed >> 28;
        memcpy(hashes + i, &mixed, sizeof mixed);
    }
}

/* Three multiplications of halves, which is faster than the one of whole words that AVX-512 has. */
VECTOR_TARGET static inline vector multiply(vector lanes, uint64_t factor) {
    const vector factors = (vector){0} + factor;
    const vector crossed = multiply_low(lanes >> 32, factors) + multiply_low(lanes, factors >> 32);
    return multiply_low(lanes, factors) + (crossed << 32);
}

VECTOR_TARGET static inline void hash_to_range(const uint64_t *hashes, size_t count,
                                               uint64_t multiplier, uint32_t width,
                                               uint32_t *places) {
    for (size_t i = 0; i < count; i += LANES) {
        narrow_into(
            places + i,
            multiply_low(multiply(load(hashes + i), multiplier) >> 32, (vector){0} + width) >> 32);
    }
}

/* Draws have 63 bits and thresholds reach 2^63, so a draw is below its threshold if the difference
 * has the top bit. */
VECTOR_TARGET static inline unsigned below_threshold(vector src_hashes, vector dst_hashes,
                                                     es_edge_filter filter) {
    const vector one = multiply(src_hashes, filter.multiplier) >> 1;
    const vector other = multiply(dst_hashes, filter.multiplier) >> 1;
    switch (filter.combine) {
    case ES_COMBINE_MIN:
        return sign_bits((one - filter.threshold) | (other - filter.threshold));
    case ES_COMBINE_MAX:
        return sign_bits((one - filter.threshold) & (other - filter.threshold));
    default:
        return sign_bits((one ^ other) - filter.threshold);
    }
}

VECTOR_TARGET static inline size_t filter_edges(const uint64_t *src_hashes,
                                                const uint64_t *dst_hashes, size_t count,
                                                es_edge_filter filter, uint16_t *edges) {
    size_t kept = 0;
    for (size_t start = 0; start < count; start += 64) {
        const size_t size = count - start < 64 ? count - start : 64;
        uint64_t passed = 0;
        for (size_t i = 0; i < size; i += LANES) {
            passed |= (uint64_t)below_threshold(load(src_hashes + start + i),
                                                load(dst_hashes + start + i), filter)
                      << i;
        }
        for (passed &= UINT64_MAX >> (64 - size); passed; passed &= passed - 1) {
            edges[kept++] = (uint16_t)(start + (size_t)__builtin_ctzll(passed));
        }
    }
    return kept;
}

VECTOR_TARGET static inline vector fold(vector lanes) {
    return (lanes & ES_PRIME) + (lanes >> 61);
}

/* For two numbers below 2^62, in halves of 31 bits; 2^62 is 2 in the field. The result fits in 64
 * bits. */
VECTOR_TARGET static inline vector field_multiply(vector one, vector other) {
    const uint64_t half = (UINT64_C(1) << 31) - 1;
    const vector high = multiply_low(one >> 31, other >> 31);
    const vector middle =
        multiply_low(one >> 31, other & half) + multiply_low(one & half, other >> 31);
    return (high << 1) + (middle >> 30) + ((middle << 31) & ES_PRIME) +
           multiply_low(one & half, other & half);
}

VECTOR_TARGET static inline void sum_powers(const uint64_t *src_hashes, const uint64_t *dst_hashes,
                                            const int64_t *deltas, size_t count,
                                            uint64_t multiplier, es_int128 sums[ES_POWER_SUMS]) {
    static const uint64_t lane_numbers[ES_MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    vector lanes[ES_POWER_SUMS] = {0};
    for (size_t i = 0; i < count; i += LANES) {
        const vector present = 0 - ((load(lane_numbers) - (count - i)) >> 63);
        const vector x = (multiply(load(src_hashes + i), multiplier) >> 3) & present;
        const vector y = (multiply(load(dst_hashes + i), multiplier) >> 3) & present;
        const vector product = fold(field_multiply(x, y));
        vector weighted[] = {x + y, product};
        for (size_t k = 0; deltas && k < 2; k++) {
            weighted[k] = fold(field_multiply(load(deltas + i) + ES_PRIME, weighted[k]));
        }
        const vector terms[] = {weighted[0], fold(field_multiply(weighted[0], x + y)), weighted[1],
                                fold(field_multiply(weighted[1], x + y)),
                                fold(field_multiply(weighted[1], product))};
        for (size_t k = 0; k < ES_POWER_SUMS; k++) {
            lanes[k] = fold(lanes[k] + terms[k]);
        }
    }
    for (size_t i = 0; i < (size_t)ES_POWER_SUMS * LANES; i++) {
        sums[i / LANES] += lanes[i / LANES][i % LANES];
    }
}
