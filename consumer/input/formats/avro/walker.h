/* Reads the wanted fields of Avro records. Names are matched once, when the walker is compiled. */
#pragma once

#include "input/formats/avro/binary.h"
#include "input/mapping/field_hint.h"
#include "input/mapping/field_tree.h"

/* The scratch space that a record's values can need, beyond its own bytes. */
enum { ES_AVRO_SCRATCH_BYTES = 16384 };

typedef struct es_avro_walker es_avro_walker;

/* The schema must outlive it. */
es_avro_walker *es_avro_walker_new(const es_avro_schema *schema, es_field_tree *tree,
                                   es_error *error);
void es_avro_walker_free(es_avro_walker *walker);

/* Reads one record into the paths that it was compiled for. A failure of the input is left in `in`.
 */
bool es_avro_walk(const es_avro_walker *walker, es_avro_input *in, es_field_tree *tree,
                  es_error *error);

/* One value that is neither a union nor a record. A uuid's text is put in `scratch`, if it fits. */
es_value es_avro_value(const es_avro_type *type, es_avro_input *in, es_buffer *scratch);

void es_avro_list_fields(const es_avro_schema *schema, es_field_hint *fields);
