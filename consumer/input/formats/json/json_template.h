/* The quick way through a JSON record that is a plain edge; see input/mapping/fast_mapping.h.
 *
 * A producer writes the same names, blanks and punctuation each time. A record that has those of an
 * earlier one, byte for byte, has the same fields, and only the values between them need reading.
 */
#pragma once

#include "input/formats/json/json_parser.h"
#include "input/mapping/fast_mapping.h"

enum { ES_SHAPE_BYTES = 2048 };

typedef struct es_json_slot {
    uint16_t lead; /* how many fixed bytes come before the value */
    uint8_t role;
    uint8_t depth;
    bool wanted;
} es_json_slot;

/* It begins zeroed, when it fits no record. */
typedef struct es_json_shape {
    es_plain plain;
    size_t count;
    size_t closing; /* how many fixed bytes come after the last value */
    unsigned misses;
    es_json_slot slots[ES_JSON_SPANS];
    uint8_t fixed[ES_SHAPE_BYTES + 8]; /* with room to read a word at the last */
} es_json_shape;

/* Reads one record and the blanks after it, and appends its event; or leaves `in` and the events as
 * they were. */
bool es_json_shape_read(const es_json_shape *shape, es_reader *in, es_events *events);

/* For a record that did not fit, and has just given its events the general way. Its shape may
 * become the mapping's. */
void es_json_shape_missed(es_mapping *mapping, const es_json_outline *outline);
