/* The built-in schemas, which the build embeds from schemas/. */
#pragma once

#include "input/event.h"
#include "input/formats/avro/binary.h"

extern const char es_edge_schema[];
extern const char es_edge_batch_schema[];
extern const char es_report_schema[];

/* What goes before a record: C3 01 and the schema's fingerprint, or 00 and its id in a registry. */
typedef struct es_avro_frame {
    uint8_t bytes[10];
    size_t size;
} es_avro_frame;

bool es_single_object_frame(const char *schema, es_avro_frame *frame, es_error *error);
es_avro_frame es_confluent_frame(uint32_t id);

/* Append the events of an Edge and of an EdgeBatch. A failure of the input is left in `in`. */
bool es_read_builtin_edge(es_avro_input *in, es_events *events, es_error *error);
bool es_read_builtin_batch(es_avro_input *in, es_events *events, es_error *error);
