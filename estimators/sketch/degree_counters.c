/* Sums of out- and in-degree over hashed buckets of vertices, from which a large degree is read.
 *
 * This is the CountSketch of Charikar, Chen and Farach-Colton (2002) without its random signs, as
 * in Cormode and Muthukrishnan's Count-Min. Taking away a bucket's usual load does what the signs
 * do, at the same variance. Without them a collision can only add, so the least of a vertex's
 * buckets refutes the others, and counters grow steadily on insert-only input.
 *
 * That allows narrow counters. They start at 16 bits. When one would overflow, neighbouring buckets
 * are added together and the counters double in width, in the same memory. Folds are to this part
 * what levels are to a sample: nested, never undone, and set by the graph alone. */
#include "sketch/degree_counters.h"

#include "base/hash.h"

#include <stdlib.h>

enum { MAX_FOLDS = 2, NARROWEST_BYTES = 2, WIDEST_BYTES = 8 };

/* The cell that an unfolded one has gone into. */
static uint32_t fold_cell(uint32_t cell, unsigned folds) {
    return ((cell >> (1 + folds)) << 1) | (cell & 1);
}

static size_t full_cell_count(const es_degree_counters *counters) {
    return (size_t)counters->full_width * ES_COUNTER_ROWS * 2;
}

static uint32_t full_bucket(const es_degree_counters *counters, uint32_t row, uint64_t hash) {
    const uint32_t width = counters->full_width;
    return (row * width) + es_hash_to_range(hash * counters->multipliers[row], width);
}

es_buckets es_counters_buckets(const es_degree_counters *counters, int64_t key) {
    const uint64_t hash = es_vertex_hash(key, counters->vertex_seed);
    return (es_buckets){{full_bucket(counters, 0, hash) >> counters->folds,
                         full_bucket(counters, 1, hash) >> counters->folds,
                         full_bucket(counters, 2, hash) >> counters->folds}};
}

static void *create(const es_part_config *config, es_error *error) {
    static const char *const purposes[ES_COUNTER_ROWS] = {"degree row 1", "degree row 2",
                                                          "degree row 3"};
    es_degree_counters *counters = es_allocate(1, sizeof *counters, error);
    if (!counters) {
        return NULL;
    }
    const size_t width = config->budget_bytes / ((size_t)ES_COUNTER_ROWS * 2 * NARROWEST_BYTES);
    counters->full_width = (uint32_t)(width >> MAX_FOLDS << MAX_FOLDS);
    counters->vertex_seed = es_derive_seed(config->seed, "vertex");
    counters->pinned = config->sample_level != ES_SAMPLE_LEVEL_AUTO;
    counters->defer_trim = config->trimming != ES_TRIM_ALWAYS;
    for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
        counters->multipliers[row] = es_derive_seed(config->seed, purposes[row]);
    }
    const size_t cell_bytes = counters->defer_trim ? WIDEST_BYTES : NARROWEST_BYTES;
    if (!es_cells_init(&counters->cells, full_cell_count(counters), cell_bytes, error)) {
        free(counters);
        return NULL;
    }
    return counters;
}

static void destroy(void *part) {
    es_degree_counters *counters = part;
    es_cells_release(&counters->cells);
    free(counters);
}

static size_t memory(const void *part) {
    const es_degree_counters *counters = part;
    return sizeof *counters + (counters->cells.count * counters->cells.cell_bytes);
}

static bool reshape(es_degree_counters *counters, unsigned folds, size_t cell_bytes,
                    es_error *error) {
    es_cells cells;
    if (!es_cells_init(&cells, full_cell_count(counters) >> folds, cell_bytes, error)) {
        return false;
    }
    for (uint32_t cell = 0; cell < counters->cells.count; cell++) {
        const int64_t value = es_cell(&counters->cells, cell);
        if (value && !es_cell_add(&cells, fold_cell(cell, folds - counters->folds), value)) {
            es_cells_release(&cells);
            return es_fail_overflow(error);
        }
    }
    es_cells_release(&counters->cells);
    counters->cells = cells;
    counters->folds = folds;
    return true;
}

static void fold_cells(uint32_t *cells, size_t count, unsigned folds) {
    for (size_t i = 0; folds && i < count; i++) {
        cells[i] = fold_cell(cells[i], folds);
    }
}

/* Adds to cells, given by their numbers after `folds` folds, and makes room where that is needed.
 */
static bool add(es_degree_counters *counters, uint32_t *cells, unsigned folds,
                const int64_t *deltas, size_t count, es_error *error) {
    for (size_t done = 0;;) {
        fold_cells(cells + done, count - done, counters->folds - folds);
        folds = counters->folds;
        done += es_cells_add_all(&counters->cells, cells + done, deltas + done, count - done);
        if (done == count) {
            return true;
        }
        if (counters->cells.cell_bytes == WIDEST_BYTES) {
            return es_fail_overflow(error);
        }
        const unsigned next = counters->pinned ? 0 : counters->folds + 1;
        if (!reshape(counters, next, 2 * counters->cells.cell_bytes, error)) {
            return false;
        }
    }
}

static bool update(void *part, const es_edge_block *block, es_error *error) {
    es_degree_counters *counters = part;
    const uint32_t width = counters->full_width;
    const size_t count = block->count;
    uint32_t cells[ES_BLOCK_EDGES + ES_PREFETCH_CELLS] = {0};
    for (uint32_t row = 0; row < ES_COUNTER_ROWS; row++) {
        for (uint32_t end = 0; end < 2; end++) {
            const unsigned folds = counters->folds;
            block->kernels->hash_to_range(block->hash[end], count, counters->multipliers[row],
                                          width, cells);
            for (size_t i = 0; i < count; i++) {
                cells[i] = (2 * (((row * width) + cells[i]) >> folds)) + end;
            }
            if (!add(counters, cells, folds, block->delta, count, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool encode(const void *part, es_buffer *out, es_error *error) {
    const es_degree_counters *counters = part;
    es_put_varint(out, counters->folds);
    es_cells_encode(&counters->cells, out);
    return es_buffer_check(out, error);
}

static bool merge(void *part, es_reader *in, bool *negative, es_error *error) {
    es_degree_counters *counters = part;
    const uint64_t folds = es_get_varint(in);
    if (folds > (counters->pinned ? 0 : MAX_FOLDS)) {
        in->failed = true;
        return true;
    }
    const size_t cell_bytes =
        counters->defer_trim ? WIDEST_BYTES : (size_t)NARROWEST_BYTES << folds;
    if (folds > counters->folds && !reshape(counters, (unsigned)folds, cell_bytes, error)) {
        return false;
    }
    es_cell_decoder decoder = es_cell_decoder_open(in, full_cell_count(counters) >> folds);
    while (es_cell_decoder_next(&decoder)) {
        *negative |= decoder.negative;
        if (!add(counters, decoder.indices, (unsigned)folds, decoder.values, decoder.count,
                 error)) {
            return false;
        }
    }
    return true;
}

static bool fits(const es_cells *cells, size_t cell_bytes) {
    for (size_t cell = 0; cell < cells->count; cell++) {
        if (!es_cell_fits(cell_bytes, es_cell(cells, cell))) {
            return false;
        }
    }
    return true;
}

static bool trim(void *part, es_error *error) {
    es_degree_counters *counters = part;
    counters->defer_trim = false;
    if (counters->pinned) {
        return true;
    }
    while (!fits(&counters->cells, (size_t)NARROWEST_BYTES << counters->folds)) {
        if (!reshape(counters, counters->folds + 1, WIDEST_BYTES, error)) {
            return false;
        }
    }
    return reshape(counters, counters->folds, (size_t)NARROWEST_BYTES << counters->folds, error);
}

const es_part_type es_degree_counters_type = {
    .name = "degree counters",
    .weight = 12,
    .create = create,
    .destroy = destroy,
    .memory = memory,
    .update = update,
    .encode = encode,
    .merge = merge,
    .trim = trim,
};
