#pragma once

#include "input/mapping/mapping.h"

/* Appends the events of a JSON object, of several one after the other, or of a list of them. */
bool es_json_read_events(es_mapping *mapping, const uint8_t *bytes, size_t size, es_events *events,
                         es_error *error);

/* Whether the text begins as such JSON does, and not as an id in braces or brackets would. */
bool es_looks_like_json(const uint8_t *bytes, size_t size);
