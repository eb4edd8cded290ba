/* JSON text to edge events, for messages and for files. */
#pragma once

#include "input/formats/json/json_template.h"

/* Appends the events of a JSON object, of several one after the other, or of a list of them.
 * The template is kept from call to call, and always goes with the same mapping. */
bool es_json_read_events(es_mapping *mapping, es_json_template *template, const uint8_t *bytes,
                         size_t size, es_events *events, es_error *error);

/* Whether the text begins as such JSON does, and not as an id in braces or brackets would. */
bool es_looks_like_json(const uint8_t *bytes, size_t size);
