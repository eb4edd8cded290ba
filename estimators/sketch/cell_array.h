/* An array of signed counters that are 2, 4 or 8 bytes wide, and its encoding. */
#pragma once

#include "base/bytes.h"

typedef struct es_cells {
    void *data;
    size_t count;
    size_t cell_bytes;
} es_cells;

bool es_cells_init(es_cells *cells, size_t count, size_t cell_bytes, es_error *error);
void es_cells_release(es_cells *cells);

static inline bool es_cell_fits(size_t cell_bytes, int64_t value) {
    return cell_bytes == 8 || es_zigzag(value) >> (8 * cell_bytes) == 0;
}

static inline int64_t es_cell(const es_cells *cells, size_t index) {
    switch (cells->cell_bytes) {
    case 2:
        return ((const int16_t *)cells->data)[index];
    case 4:
        return ((const int32_t *)cells->data)[index];
    default:
        return ((const int64_t *)cells->data)[index];
    }
}

/* False, and no change, where the sum does not fit the cell. */
static inline bool es_cell_add(const es_cells *cells, size_t index, int64_t delta) {
    int64_t sum = 0;
    if (__builtin_add_overflow(es_cell(cells, index), delta, &sum)) {
        return false;
    }
    if (cells->cell_bytes == 2 && sum == (int16_t)sum) {
        ((int16_t *)cells->data)[index] = (int16_t)sum;
    } else if (cells->cell_bytes == 4 && sum == (int32_t)sum) {
        ((int32_t *)cells->data)[index] = (int32_t)sum;
    } else if (cells->cell_bytes == 8) {
        ((int64_t *)cells->data)[index] = sum;
    } else {
        return false;
    }
    return true;
}

/* How far es_cells_add_all reads beyond the last index. What is there only has to be a cell. */
enum { ES_PREFETCH_CELLS = 24 };

/* Adds each delta to its cell, up to the first that does not fit. Returns how many were added. */
size_t es_cells_add_all(const es_cells *cells, const uint32_t *indices, const int64_t *deltas,
                        size_t count);

/* Writes the values, whatever their width in memory, in at most that width. */
void es_cells_encode(const es_cells *cells, es_buffer *out);

enum { ES_DECODER_CELLS = 512 };

/* Decodes the cells that an encoding lists, a block at a time. */
typedef struct es_cell_decoder {
    es_reader *in;
    es_column_view gaps;
    es_column_view listed;
    size_t cell_count;
    size_t position; /* in the columns */
    size_t next;     /* the least index that can come next */
    /* The block. */
    size_t count;
    bool negative;
    uint32_t indices[ES_DECODER_CELLS + ES_PREFETCH_CELLS];
    int64_t values[ES_DECODER_CELLS];
} es_cell_decoder;

es_cell_decoder es_cell_decoder_open(es_reader *in, size_t cell_count);
/* False at the end, and where the bytes are malformed. */
bool es_cell_decoder_next(es_cell_decoder *decoder);
