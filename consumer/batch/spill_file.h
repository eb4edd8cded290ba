/* Packed sketches in a temporary file, so that memory does not grow with the partitions or the
 * panes that have been read. Used by one thread at a time. */
#pragma once

#include "aggregate/pane_encoding.h"

#include <stdio.h>

typedef struct es_shelf {
    FILE *file; /* NULL until the first piece */
    size_t size;
    es_pieces pieces;
} es_shelf;

void es_shelf_release(es_shelf *shelf);
bool es_shelf_put(es_shelf *shelf, int64_t start_ms, int64_t events, const es_buffer *packed,
                  es_error *error);
/* By rising start. */
bool es_shelf_sort(es_shelf *shelf, es_error *error);
/* The sum of `count` pieces from number `first` on. */
es_sketch *es_shelf_sum(es_shelf *shelf, size_t first, size_t count, const es_settings *settings,
                        es_error *error);
