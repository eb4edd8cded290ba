/* Cutting batches and edge lists into the blocks that the parts of a sketch take. */
#pragma once

#include "sketch/edge_list.h"
#include "sketch/kernels.h"

/* Small enough that a block and a part's scratch space stay in the first-level cache together. */
enum { ES_BLOCK_EDGES = 512 };

/* A block of events without self-loops, with their ends hashed once for all parts. */
typedef struct es_edge_block {
    int64_t key[2][ES_BLOCK_EDGES]; /* src, dst */
    uint64_t hash[2][ES_BLOCK_EDGES];
    int64_t delta[ES_BLOCK_EDGES];
    size_t event[ES_BLOCK_EDGES]; /* the place in `batch`, for labels */
    size_t count;
    const es_batch *batch;   /* NULL for a block of a list */
    const es_labels *labels; /* of that list */
    const es_kernels *kernels;
    uint64_t vertex_seed;
    int64_t self_loops; /* the net count of those left out */
    bool all_ones;      /* every delta is 1 */
} es_edge_block;

/* Prepares a block to be filled any number of times. */
void es_edge_block_init(es_edge_block *block, const es_kernels *kernels, uint64_t seed);
/* The block of the batch that begins at the event `start`. */
void es_edge_block_fill(es_edge_block *block, const es_batch *batch, size_t start);
/* The next edges from `start` on whose counts are negative, or else those whose counts are not.
 * Returns where to go on. The first block of the latter has the list's self-loops. */
size_t es_edge_block_fill_listed(es_edge_block *block, const es_edge_list *list, size_t start,
                                 bool negative);

/* The labels of an edge's src and dst. */
void es_edge_block_labels(const es_edge_block *block, size_t edge, es_label labels[2]);
