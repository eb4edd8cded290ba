/* Packed sketches in a temporary file, so that memory does not grow with the partitions or the
 * panes that have been read. Used by one thread at a time. */
#pragma once

#include "aggregate/pane_encoding.h"

#include <stdio.h>

typedef struct es_spill_file {
    FILE *file; /* NULL until the first entry */
    size_t size;
    es_pane_entries entries;
} es_spill_file;

void es_spill_file_release(es_spill_file *spill);
bool es_spill_file_put(es_spill_file *spill, int64_t start_ms, int64_t events,
                       const es_buffer *packed, es_error *error);
/* By rising start. */
bool es_spill_file_sort(es_spill_file *spill, es_error *error);
/* The sum of `count` entries from number `first` on. */
es_sketch *es_spill_file_sum(es_spill_file *spill, size_t first, size_t count,
                             const es_settings *settings, es_error *error);
