/* Every hash that decides a sketch's bytes. They are part of the format: see docs/formats.md.
 *
 * A vertex has a key, which no seed affects, and one seeded 64-bit hash of that key. Each use of
 * randomness multiplies that hash by an odd number of its own and reads the high bits
 * (Dietzfelbinger's multiply-shift), which gives independent draws for one multiplication each. */
#pragma once

#include "base/bytes.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

/* A key is the id itself where that is an integer of at least -2^62. The keys below are left to the
 * hashes of all other ids, so a key tells whether it needs a label to be shown. */
#define ES_LEAST_INTEGER_KEY (-(INT64_C(1) << 62))

static inline bool es_key_is_text(int64_t key) {
    return key < ES_LEAST_INTEGER_KEY;
}

int64_t es_text_key(const void *text, size_t length);

/* An odd number derived from the seed, independent for each purpose. */
uint64_t es_derive_seed(uint64_t seed, const char *purpose);

static inline uint64_t es_vertex_hash(int64_t key, uint64_t vertex_seed) {
    const uint64_t bytes = es_little_endian((uint64_t)key);
    return XXH3_64bits_withSeed(&bytes, sizeof bytes, vertex_seed);
}

static inline uint64_t es_edge_hash(int64_t src, int64_t dst, uint64_t seed) {
    const uint64_t bytes[] = {es_little_endian((uint64_t)src), es_little_endian((uint64_t)dst)};
    return XXH3_64bits_withSeed(bytes, sizeof bytes, seed);
}

/* Maps the high bits of a hash evenly onto 0 .. count - 1. */
static inline uint32_t es_hash_to_range(uint64_t hash, uint32_t count) {
    return (uint32_t)(((hash >> 32) * count) >> 32);
}
