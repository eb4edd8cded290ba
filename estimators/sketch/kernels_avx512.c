#include "sketch/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

enum { LANES = 8 };
typedef uint64_t wide __attribute__((vector_size(LANES * sizeof(uint64_t))));
#define WIDE __attribute__((target("avx512f,avx512dq")))

WIDE static inline wide times_low(wide lanes, wide factors) {
    return (wide)_mm512_mul_epu32((__m512i)lanes, (__m512i)factors);
}

WIDE static inline void narrow_into(void *to, wide lanes) {
    _mm256_storeu_si256(to, _mm512_cvtepi64_epi32((__m512i)lanes));
}

WIDE static inline unsigned sign_bits(wide lanes) {
    return _mm512_movepi64_mask((__m512i)lanes);
}

#include "sketch/kernels_simd.h"

const es_kernels es_avx512_kernels = {"AVX-512", hash, scale, sift, sum_powers};
#endif
