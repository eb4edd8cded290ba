/* Filling a block, and hashing its ends. */
#include "sketch/edge_block.h"

#include "base/hash.h"

void es_edge_block_init(es_edge_block *block, const es_kernels *kernels, uint64_t seed) {
    block->kernels = kernels;
    block->vertex_seed = es_derive_seed(seed, "vertex");
}

static void finish(es_edge_block *block, size_t count) {
    int64_t not_one = 0;
    for (size_t i = 0; i < count; i++) {
        not_one |= block->delta[i] ^ 1;
    }
    block->count = count;
    block->all_ones = !not_one;
    for (; count % ES_MAX_LANES; count++) {
        block->key[0][count] = block->key[1][count] = block->delta[count] = 0;
    }
    block->kernels->hash(block->key[0], count, block->vertex_seed, block->hash[0]);
    block->kernels->hash(block->key[1], count, block->vertex_seed, block->hash[1]);
}

void es_edge_block_fill(es_edge_block *block, const es_batch *batch, size_t start) {
    const size_t end = batch->size - start > ES_BLOCK_EDGES ? start + ES_BLOCK_EDGES : batch->size;
    const es_batch from = *batch;
    size_t count = 0;
    int64_t self_loops = 0;
    for (size_t event = start; event < end; event++) {
        const int64_t src = from.src[event];
        const int64_t dst = from.dst[event];
        const int64_t delta = from.delta[event];
        if (__builtin_expect(src == dst, false)) {
            self_loops += delta;
            continue;
        }
        block->key[0][count] = src;
        block->key[1][count] = dst;
        block->delta[count] = delta;
        block->event[count++] = event;
    }
    block->batch = batch;
    block->self_loops = self_loops;
    finish(block, count);
}

size_t es_edge_block_fill_listed(es_edge_block *block, const es_edge_list *list, size_t start,
                                 bool negative) {
    block->batch = NULL;
    block->labels = &list->labels;
    block->self_loops = start || negative ? 0 : list->self_loops;
    const es_edge *const edges = list->edges;
    size_t count = 0;
    for (const size_t end = list->count; start < end && count < ES_BLOCK_EDGES; start++) {
        const es_edge edge = edges[start];
        block->key[0][count] = edge.key[0];
        block->key[1][count] = edge.key[1];
        block->delta[count] = edge.count;
        count += (edge.count < 0) == negative;
    }
    finish(block, count);
    return start;
}

void es_edge_block_labels(const es_edge_block *block, size_t edge, es_label labels[2]) {
    if (block->batch) {
        es_batch_labels(block->batch, block->event[edge], labels);
        return;
    }
    labels[0] = es_labels_find(block->labels, block->key[0][edge]);
    labels[1] = es_labels_find(block->labels, block->key[1][edge]);
}
