/* Text files in which a line can hold several edges or none: adjacency lists, METIS, DIMACS, SIF
 * and Pajek. Their weights are not read. */
#pragma once

#include "input/files/file_reader.h"

/* What a METIS file's first line says. */
typedef struct es_metis_sizes {
    int64_t vertices;
    int64_t edges;
    size_t skipped; /* the cells before a row's first neighbour, which are the vertex's weights */
    size_t step;    /* 2 where each neighbour is followed by a weight, and else 1 */
} es_metis_sizes;

bool es_read_metis_sizes(const es_row *row, es_metis_sizes *sizes);

/* What it is given must outlive it. */
es_file_reader *es_graph_file_open(es_lines *lines, const es_dialect *dialect,
                                   const es_input_settings *settings, es_error *error);
