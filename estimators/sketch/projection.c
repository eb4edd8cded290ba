/* The adjacency matrix, shrunk: S (A + A') S', where S sends each vertex to one row with one sign.
 *
 * Bhattacharyya and Bandyopadhyay use a dense Gaussian S, which costs a whole matrix for each edge.
 * A sparse one costs a single addition, and keeps the large eigenvalues as well. */
#include "sketch/projection.h"

#include "base/hash.h"

#include <stdlib.h>

static void *create(const es_part_config *config, es_error *error) {
    es_projection *projection = es_allocate(1, sizeof *projection, error);
    if (!projection || !es_cells_init(&projection->cells,
                                      es_projection_cells(config->projection_side), 2, error)) {
        free(projection);
        return NULL;
    }
    projection->side = config->projection_side;
    projection->multiplier = es_derive_seed(config->seed, "projection");
    return projection;
}

static void destroy(void *part) {
    es_projection *projection = part;
    es_cells_release(&projection->cells);
    free(projection);
}

static size_t memory(const void *part) {
    const es_projection *projection = part;
    return sizeof *projection + (projection->cells.count * projection->cells.cell_bytes);
}

static bool widen(es_cells *cells, es_error *error) {
    es_cells wider;
    if (cells->cell_bytes == sizeof(int64_t)) {
        return es_fail_overflow(error);
    }
    if (!es_cells_init(&wider, cells->count, 2 * cells->cell_bytes, error)) {
        return false;
    }
    for (size_t cell = 0; cell < cells->count; cell++) {
        es_cell_add(&wider, cell, es_cell(cells, cell));
    }
    es_cells_release(cells);
    *cells = wider;
    return true;
}

static bool add(es_cells *cells, const uint32_t *indices, const int64_t *deltas, size_t count,
                es_error *error) {
    size_t done = 0;
    while ((done += es_cells_add_all(cells, indices + done, deltas + done, count - done)) < count) {
        if (!widen(cells, error)) {
            return false;
        }
    }
    return true;
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    es_projection *projection = part;
    /* The lowest bit of a draw is the sign, and the rest the row. */
    uint32_t draws[2][ES_BLOCK_EDGES];
    uint32_t cells[ES_BLOCK_EDGES + ES_PREFETCH_CELLS] = {0};
    int64_t deltas[ES_BLOCK_EDGES];
    for (size_t end = 0; end < 2; end++) {
        block->kernels->hash_to_range(block->hash[end], block->count, projection->multiplier,
                                      2 * projection->side, draws[end]);
    }
    /* Apart, and with rows in 16 bits, both loops become vector code on any processor. */
    const size_t count = block->count;
    for (size_t i = 0; i < count; i++) {
        const int16_t one = (int16_t)(draws[0][i] / 2);
        const int16_t other = (int16_t)(draws[1][i] / 2);
        const int16_t row = (int16_t)(one > other ? one : other);
        const int16_t column = (int16_t)(one > other ? other : one);
        cells[i] = ((uint32_t)(row * (int16_t)(row + 1)) / 2) + (uint32_t)column;
    }
    for (size_t i = 0; i < count; i++) {
        const int64_t flip = -(int64_t)((draws[0][i] ^ draws[1][i]) & 1);
        deltas[i] = (block->delta[i] ^ flip) - flip;
    }
    return add(&projection->cells, cells, deltas, block->count, error);
}

static bool encode(const void *part, es_buffer *out, es_error *error) {
    const es_projection *projection = part;
    es_cells_encode(&projection->cells, out);
    return es_buffer_check(out, error);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of es_part_type
static bool merge(void *part, es_reader *in, bool *negative, es_error *error) {
    (void)negative;
    es_projection *projection = part;
    es_cell_decoder decoder = es_cell_decoder_open(in, projection->cells.count);
    while (es_cell_decoder_next(&decoder)) {
        if (!add(&projection->cells, decoder.indices, decoder.values, decoder.count, error)) {
            return false;
        }
    }
    return true;
}

const es_part_type es_projection_type = {
    .name = "projection",
    .thread_group = 3,
    .create = create,
    .destroy = destroy,
    .memory = memory,
    .update = update,
    .encode = encode,
    .merge = merge,
};
