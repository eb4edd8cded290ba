/* The inside of es_settings: all that must agree between sketches that are merged. */
#pragma once

#include "sketch/part.h"

struct es_settings {
    uint64_t seed;
    uint64_t sketch_bytes;
    uint64_t estimators; /* a bit for each row of the catalog */
    int sample_level;
    es_vertex_range range;
    uint32_t projection_side; /* 0 to follow the size */
};

es_settings es_default_settings(void);
/* A bit for each part that the chosen estimators read. */
uint64_t es_settings_parts(const es_settings *settings);
/* Whether the settings, each of which is valid, go together. */
bool es_settings_check(const es_settings *settings, es_error *error);
es_part_config es_settings_part_config(const es_settings *settings, size_t part_id);
/* The memory that the edge list of a sparse sketch may take. */
size_t es_settings_list_bytes(const es_settings *settings);

void es_settings_encode(const es_settings *settings, es_buffer *out);
bool es_settings_decode(es_settings *settings, es_reader *in, es_error *error);
