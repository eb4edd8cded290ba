/* The kernels of kernels_simd.h, compiled for AVX2. */
#include "sketch/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

enum { LANES = 4 };
typedef uint64_t vector __attribute__((vector_size(LANES * sizeof(uint64_t))));
#define VECTOR_TARGET __attribute__((target("avx2")))

VECTOR_TARGET static inline vector multiply_low(vector lanes, vector factors) {
    return (vector)_mm256_mul_epu32((__m256i)lanes, (__m256i)factors);
}

VECTOR_TARGET static inline void narrow_into(void *to, vector lanes) {
    const __m256i lows = _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0);
    _mm_storeu_si128(to, _mm256_castsi256_si128(_mm256_permutevar8x32_epi32((__m256i)lanes, lows)));
}

VECTOR_TARGET static inline unsigned sign_bits(vector lanes) {
    return (unsigned)_mm256_movemask_pd((__m256d)lanes);
}

#include "sketch/kernels_simd.h"

const es_kernels es_avx2_kernels = {"AVX2", hash, hash_to_range, filter_edges, sum_powers};
#endif
