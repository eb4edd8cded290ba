/* Arithmetic modulo the Mersenne prime 2^61 - 1. */
#pragma once

#include <stdint.h>

__extension__ typedef __int128 es_int128;
__extension__ typedef unsigned __int128 es_uint128;

#define ES_PRIME ((UINT64_C(1) << 61) - 1)

/* Sums are gathered in 128 bits over a block of edges, and reduced once. */
static inline uint64_t es_field_reduce(es_int128 value) {
    const int64_t rest = (int64_t)(value % (es_int128)ES_PRIME);
    return rest < 0 ? (uint64_t)rest + ES_PRIME : (uint64_t)rest;
}

/* Takes any two numbers below 2^62, and gives one below 2^61 + 8 that may not be fully reduced. */
static inline uint64_t es_field_multiply(uint64_t one, uint64_t other) {
    const es_uint128 product = (es_uint128)one * other;
    const uint64_t folded = ((uint64_t)product & ES_PRIME) + (uint64_t)(product >> 61);
    return (folded & ES_PRIME) + (folded >> 61);
}
