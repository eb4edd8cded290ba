/* A random sum over each vertex's neighbours, from which isolated vertices are found. */
#pragma once

#include "sketch/labels.h"
#include "sketch/part.h"

typedef struct es_neighbour_sums {
    /* vertex -> its sum, and 1 for having been seen. With a range, that is left at 0, so that a
     * vertex goes when its edges do. */
    es_table table;
    es_labels labels;
    es_vertex_range range;
    uint64_t multiplier;
} es_neighbour_sums;

extern const es_part_type es_neighbour_sums_type;
