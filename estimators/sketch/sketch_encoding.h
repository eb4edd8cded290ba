#pragma once

#include "sketch/sketch.h"

/* Checks the frame and the checksum, reads the settings, and leaves `sections` at the parts. */
bool es_encoding_open(const uint8_t *bytes, size_t size, es_settings *settings, es_reader *sections,
                      es_error *error);
/* Adds the sections to a sketch of the same settings. See es_part_type for `negative`. */
bool es_encoding_absorb(es_sketch *sketch, es_reader *sections, bool *negative, es_error *error);
