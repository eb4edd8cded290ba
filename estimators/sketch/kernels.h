/* The loops over a block of edges that vector instructions speed up. Every set of kernels gives the
 * same results. */
#pragma once

#include "base/error.h"
#include "base/prime_field.h"

/* How an edge's draw comes from the draws of its ends. */
typedef enum es_combine { ES_COMBINE_MIN, ES_COMBINE_MAX, ES_COMBINE_XOR } es_combine;

typedef struct es_edge_filter {
    es_combine combine;
    uint64_t multiplier; /* an end's draw is its hash times this, halved */
    uint64_t threshold;
} es_edge_filter;

/* Arrays must have room for `count` rounded up to a multiple of this, and be initialised so far. */
enum { ES_MAX_LANES = 8 };
enum { ES_POWER_SUMS = 5 };

typedef struct es_kernels {
    const char *name;
    /* es_vertex_hash of each key. */
    void (*hash)(const int64_t *keys, size_t count, uint64_t seed, uint64_t *hashes);
    /* es_hash_to_range of each hash times the multiplier. */
    void (*hash_to_range)(const uint64_t *hashes, size_t count, uint64_t multiplier, uint32_t width,
                          uint32_t *places);
    /* Lists the edges whose draw is below the threshold, and returns how many they are. */
    size_t (*filter_edges)(const uint64_t *src_hashes, const uint64_t *dst_hashes, size_t count,
                           es_edge_filter filter, uint16_t *edges);
    /* With x and y the ends' hashes times the multiplier, in 61 bits, s = x + y and p = xy: adds s,
     * s^2, p, ps and p^2, each times the delta, to five sums in the field. NULL deltas are all 1.
     */
    void (*sum_powers)(const uint64_t *src_hashes, const uint64_t *dst_hashes,
                       const int64_t *deltas, size_t count, uint64_t multiplier,
                       es_int128 sums[ES_POWER_SUMS]);
} es_kernels;

/* The sets that this processor can run, from the fastest to the scalar one; NULL after that. */
const es_kernels *es_kernels_at(size_t rank);

#ifdef __x86_64__
extern const es_kernels es_avx2_kernels;
extern const es_kernels es_avx512_kernels;
#endif
