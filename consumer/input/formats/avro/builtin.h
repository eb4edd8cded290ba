/* The built-in schemas, which the build embeds from schemas/, with their frames and their reader.
 */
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

/* Reads one record, and appends its events. A failure leaves `in` as it was. It fills `error` only
 * where the bytes so far are valid Avro; for others, es_avro_skip finds the fault. */
typedef bool es_builtin_reader(es_reader *in, es_events *events, es_error *error);

/* NULL unless the schema is Edge or EdgeBatch. */
es_builtin_reader *es_builtin_reader_for(const es_avro_schema *schema, uint64_t fingerprint);
