/* The fast path through an Avro record that is a simple edge; see input/mapping/fast_mapping.h. */
#pragma once

#include "input/formats/avro/binary.h"
#include "input/mapping/mapping.h"

typedef struct es_avro_flat_reader es_avro_flat_reader;

/* NULL where the schema's records are not simple, or memory is short. The schema must outlive it.
 * Release it with free(). */
es_avro_flat_reader *es_avro_flat_reader_new(const es_avro_schema *schema, es_mapping *mapping);

/* Reads one record and appends its event, or leaves `in` and the events as they were. The input has
 * not failed, and is not empty. */
bool es_avro_flat_read(const es_avro_flat_reader *flat, es_avro_input *in, es_events *events);
