/* The fast path through a JSON record that is a simple edge; see input/mapping/fast_mapping.h.
 *
 * A producer writes the same names, whitespace and punctuation each time. A record that has those
 * of an earlier one, byte for byte, has the same fields, and only the values between them need
 * reading.
 */
#pragma once

#include "input/formats/json/json_parser.h"
#include "input/mapping/fast_mapping.h"

enum { ES_TEMPLATE_BYTES = 2048 };

typedef struct es_json_slot {
    uint16_t prefix_length; /* how many literal bytes come before the value */
    uint8_t edge_field;
    uint8_t depth;
    bool wanted;
} es_json_slot;

/* It begins zeroed, when it fits no record. */
typedef struct es_json_template {
    es_fast_mapping fast;
    size_t count;
    size_t suffix_length; /* how many literal bytes come after the last value */
    unsigned misses;
    es_json_slot slots[ES_JSON_MAX_SPANS];
    uint8_t literals[ES_TEMPLATE_BYTES + 8]; /* with room to read a word at the last */
} es_json_template;

/* Reads one record and the whitespace after it, and appends its event; or leaves `in` and the
 * events as they were. */
bool es_json_template_read(const es_json_template *template, es_reader *in, es_events *events);

/* Call it after the parser has read a record that did not match the template. The template may
 * be replaced by one made from that record. */
void es_json_template_learn(es_json_template *template, const es_mapping *mapping,
                            const es_json_spans *spans);
