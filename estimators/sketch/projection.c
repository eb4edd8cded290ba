/* The adjacency matrix, shrunk: S (A + A') S', where S sends each vertex to one row with one sign.
 *
 * Bhattacharyya and Bandyopadhyay use a dense Gaussian S, which costs a whole matrix for each edge.
 * A sparse one costs a single addition, and keeps the large eigenvalues as well. */
#include "sketch/projection.h"

#include "base/hash.h"

#include <stdlib.h>

static void *create(const es_part_plan *plan, es_error *error) {
    es_projection *projection = es_allocate(1, sizeof *projection, error);
    if (!projection ||
        !es_cells_init(&projection->cells, es_projection_cells(plan->projection_side), 2, error)) {
        free(projection);
        return NULL;
    }
    projection->side = plan->projection_side;
    projection->multiplier = es_derive(plan->seed, "projection");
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

static inline bool add(es_cells *cells, size_t cell, int64_t delta, es_error *error) {
    while (!es_cell_add(cells, cell, delta)) {
        if (!widen(cells, error)) {
            return false;
        }
    }
    return true;
}

static bool update(void *part, const es_run *run, es_error *error) {
    es_projection *projection = part;
    for (size_t i = 0; i < run->count; i++) {
        /* The lowest bit of a draw is the sign, and the rest the row. */
        const uint32_t one =
            es_scale(run->hash[0][i] * projection->multiplier, 2 * projection->side);
        const uint32_t other =
            es_scale(run->hash[1][i] * projection->multiplier, 2 * projection->side);
        const uint32_t row = (one > other ? one : other) / 2;
        const uint32_t column = (one > other ? other : one) / 2;
        const int64_t sign = 1 - (2 * (int64_t)((one ^ other) & 1));
        if (!add(&projection->cells, es_projection_cells(row) + column, sign * run->delta[i],
                 error)) {
            return false;
        }
    }
    return true;
}

static bool encode(const void *part, es_buffer *out, es_error *error) {
    const es_projection *projection = part;
    es_cells_encode(&projection->cells, out);
    return es_buffer_check(out, error);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the signature is that of es_part_type
static bool absorb(void *part, es_reader *in, bool *negative, es_error *error) {
    (void)negative;
    es_projection *projection = part;
    es_cell_walk walk = es_cells_walk(in, projection->cells.count);
    size_t cell = 0;
    int64_t value = 0;
    while (es_cell_walk_next(&walk, &cell, &value)) {
        if (!add(&projection->cells, cell, value, error)) {
            return false;
        }
    }
    return true;
}

const es_part_type es_projection_type = {
    .name = "projection",
    .create = create,
    .destroy = destroy,
    .memory = memory,
    .update = update,
    .encode = encode,
    .absorb = absorb,
};
