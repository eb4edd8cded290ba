/* The inside of es_sketch: its settings and its parts. */
#pragma once

#include "sketch/sketch_settings.h"

#include <stdatomic.h>

struct es_sketch {
    es_settings settings;
    void *parts[ES_PART_COUNT]; /* NULL for those that no chosen estimator reads */
    const es_kernels *kernels;
    atomic_bool failed; /* an update failed halfway */
};

/* With `defer_trim`, the sketch ignores its size until `trim` is called on its parts. */
es_sketch *es_sketch_create(const es_settings *settings, bool defer_trim, es_error *error);
bool es_sketch_check(const es_sketch *sketch, es_error *error);
/* The block of the batch that begins at the event `start`. */
void es_edge_block_fill(es_edge_block *block, const es_sketch *sketch, const es_batch *batch,
                        size_t start);

/* Checks the frame and the checksum, reads the settings, and leaves `sections` at the parts. */
bool es_encoding_open(const uint8_t *bytes, size_t size, es_settings *settings, es_reader *sections,
                      es_error *error);
/* Adds the sections to a sketch of the same settings. See es_part_type for `negative`. */
bool es_encoding_merge(es_sketch *sketch, es_reader *sections, bool *negative, es_error *error);
