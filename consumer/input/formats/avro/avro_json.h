/* Whole records, between Avro and JSON trees. A field whose default is null is missing from the
 * tree where it is null, and a union is just its value. */
#pragma once

#include "input/formats/avro/binary.h"

/* NULL where the input fails or memory runs out. The bytes need not be trusted. */
json_t *es_avro_to_json(es_avro_input *in, const es_avro_type *type);

/* Appends the tree in the schema, with avro-c. Only for trusted trees with no bytes, enums or
 * maps, such as reports. */
bool es_avro_from_json(const char *schema, const json_t *tree, es_buffer *out, es_error *error);
