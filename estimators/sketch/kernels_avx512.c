/* The kernels of kernels_simd.h, compiled for AVX-512. */
#include "sketch/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

enum { LANES = 8 };
typedef uint64_t vector __attribute__((vector_size(LANES * sizeof(uint64_t))));
#define VECTOR_TARGET __attribute__((target("avx512f,avx512dq")))

VECTOR_TARGET static inline vector multiply_low(vector lanes, vector factors) {
    return (vector)_mm512_mul_epu32((__m512i)lanes, (__m512i)factors);
}

VECTOR_TARGET static inline void narrow_into(void *to, vector lanes) {
    _mm256_storeu_si256(to, _mm512_cvtepi64_epi32((__m512i)lanes));
}

VECTOR_TARGET static inline unsigned sign_bits(vector lanes) {
    return _mm512_movepi64_mask((__m512i)lanes);
}

#include "sketch/kernels_simd.h"

const es_kernels es_avx512_kernels = {"AVX-512", hash, hash_to_range, filter_edges, sum_powers};
#endif
