/* The exact totals of a graph. */
#pragma once

#include "sketch/part.h"

typedef struct es_totals {
    int64_t edges;
    int64_t self_loops;
    uint64_t fingerprint;
} es_totals;

extern const es_part_type es_totals_type;

/* The fingerprint that the totals of the list would have. */
uint64_t es_list_fingerprint(const es_edge_list *list);
