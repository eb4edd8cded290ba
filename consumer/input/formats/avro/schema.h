/* An Avro schema as a graph of types.
 *
 * avro-c's own cannot serve: it refuses the default "\u0000" that Debezium writes and names that
 * are not ASCII, and it drops logical types. */
#pragma once

#include "base/json.h"
#include "runtime/list.h"

typedef enum es_avro_kind {
    ES_AVRO_NULL,
    ES_AVRO_BOOLEAN,
    ES_AVRO_INT,
    ES_AVRO_LONG,
    ES_AVRO_FLOAT,
    ES_AVRO_DOUBLE,
    ES_AVRO_BYTES,
    ES_AVRO_STRING,
    ES_AVRO_RECORD,
    ES_AVRO_ENUM,
    ES_AVRO_FIXED,
    ES_AVRO_ARRAY,
    ES_AVRO_MAP,
    ES_AVRO_UNION,
} es_avro_kind;

typedef enum es_avro_logical_type {
    ES_AVRO_NO_LOGICAL_TYPE,
    ES_AVRO_UUID,
    ES_AVRO_DECIMAL,
    ES_AVRO_DATE,
    ES_AVRO_TIMESTAMP
} es_avro_logical_type;

typedef struct es_avro_type es_avro_type;

/* A record's field, an enum's symbol, a union's branch, or the items of an array or a map. */
typedef struct es_avro_member {
    const char *name;
    const es_avro_type *type;
    bool optional; /* its default is null */
} es_avro_member;

struct es_avro_type {
    es_avro_kind kind;
    es_avro_logical_type logical_type;
    int64_t scale; /* a decimal's digits after the point; a timestamp's units to a millisecond */
    size_t size;   /* of a fixed */
    char *name;    /* in full, for a named type */
    es_avro_member *members;
    size_t member_count;
};

typedef struct es_avro_schema {
    const es_avro_type *root;
    ES_LIST(es_avro_type *) types;
    json_t *sources; /* which the members' names point into */
    json_t *names;   /* full name -> position in `types` */
} es_avro_schema;

/* Adds to a schema that begins zeroed, and makes this text its root. A text can use the named types
 * of those added before it. Release the schema also after a failure. */
bool es_avro_schema_add(es_avro_schema *schema, const char *text, size_t length, es_error *error);
void es_avro_schema_release(es_avro_schema *schema);

/* The CRC-64-AVRO of the schema's Parsing Canonical Form. */
bool es_avro_fingerprint(const es_avro_schema *schema, uint64_t *fingerprint, es_error *error);
const char *es_avro_kind_name(es_avro_kind kind);
