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

static inline bool es_cell_holds(size_t cell_bytes, int64_t value) {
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
    if (__builtin_add_overflow(es_cell(cells, index), delta, &sum) ||
        !es_cell_holds(cells->cell_bytes, sum)) {
        return false;
    }
    switch (cells->cell_bytes) {
    case 2:
        ((int16_t *)cells->data)[index] = (int16_t)sum;
        break;
    case 4:
        ((int32_t *)cells->data)[index] = (int32_t)sum;
        break;
    default:
        ((int64_t *)cells->data)[index] = sum;
    }
    return true;
}

/* Writes the values, whatever their width in memory, in at most that width. */
void es_cells_encode(const es_cells *cells, es_buffer *out);

/* Walks over the cells of an encoding that are not zero. */
typedef struct es_cell_walk {
    es_reader *in;
    es_column_view gaps;
    es_column_view values;
    size_t cell_count;
    size_t position; /* in the columns */
    size_t next;     /* the least index that can come next */
} es_cell_walk;

es_cell_walk es_cells_walk(es_reader *in, size_t cell_count);

static inline bool es_cell_walk_next(es_cell_walk *walk, size_t *index, int64_t *value) {
    while (walk->position < walk->values.count && !walk->in->failed) {
        const uint64_t gap = es_column_at(walk->gaps, walk->position);
        *value = es_unzigzag(es_column_at(walk->values, walk->position++));
        if (gap >= walk->cell_count - walk->next) {
            walk->in->failed = true;
            break;
        }
        *index = walk->next + gap;
        walk->next = *index + 1;
        if (*value) {
            return true;
        }
    }
    return false;
}
