/* A sparse random projection of the adjacency matrix, from which the spectrum is read. */
#pragma once

#include "sketch/cell_array.h"
#include "sketch/part.h"

/* The lower triangle of a symmetric matrix, row after row. The diagonal holds half its value. */
typedef struct es_projection {
    es_cells cells;
    uint32_t side;
    uint64_t multiplier;
} es_projection;

extern const es_part_type es_projection_type;

static inline size_t es_projection_cells(size_t side) {
    return side * (side + 1) / 2;
}
