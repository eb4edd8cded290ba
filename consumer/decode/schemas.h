/* The files of schemas/, built into the program, and the framing of messages that use them. */
#pragma once

#include "base/error.h"

extern const char es_edge_schema[];
extern const char es_edge_batch_schema[];

/* Avro's single-object encoding: C3 01, then the schema's fingerprint. */
enum { ES_AVRO_HEADER_BYTES = 10 };

typedef struct es_avro_header {
    uint8_t bytes[ES_AVRO_HEADER_BYTES];
} es_avro_header;

/* The CRC-64-AVRO of the schema's Parsing Canonical Form, which avro-c does not provide. */
bool es_avro_fingerprint(const char *schema, uint64_t *fingerprint, es_error *error);
bool es_avro_header_of(const char *schema, es_avro_header *header, es_error *error);
