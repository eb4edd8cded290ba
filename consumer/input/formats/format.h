/* The interface that each message format implements, and the table of formats.
 * docs/adding-a-format.md shows how to add one. */
#pragma once

#include "input/mapping/mapping.h"
#include "runtime/record.h"

/* A row has an id, the name that --input-format takes, and the es_format that the format's folder
 * defines. Formats are detected in this order. */
#define ES_FORMAT_TABLE(ROW)                                                                       \
    ROW(ES_FORMAT_JSON, "json", es_format_json)                                                    \
    ROW(ES_FORMAT_AVRO, "avro", es_format_avro)                                                    \
    ROW(ES_FORMAT_CSV, "csv", es_format_csv)                                                       \
    ROW(ES_FORMAT_TSV, "tsv", es_format_tsv)                                                       \
    ROW(ES_FORMAT_TEXT, "text", es_format_text)

#define ES_FORMAT_ID(id, name, format) id,
typedef enum es_format_id {
    ES_FORMAT_AUTO,
    ES_FORMAT_TABLE(ES_FORMAT_ID) ES_FORMAT_COUNT
} es_format_id;

/* The choices of --input-format, in the order of the ids. */
#define ES_FORMAT_CHOICE(id, name, format) "|" name
#define ES_FORMAT_CHOICES "auto" ES_FORMAT_TABLE(ES_FORMAT_CHOICE)

typedef struct es_format es_format;

/* Reads the messages of one format, and of one writer's schema where the format has schemas. It is
 * the first member of each format's own state. */
typedef struct es_deserializer {
    const es_format *format;
    es_mapping *mapping;
    uint64_t fingerprint; /* of its schema in the single-object framing, or 0 */
} es_deserializer;

struct es_format {
    const char *title; /* for error messages */
    /* The registry's `schemaType`. NULL for a format whose messages are never framed. */
    const char *registry_type;
    char delimiter; /* between the cells of delimited text; 0 for other formats */

    size_t deserializer_size; /* of the state, which begins zeroed */
    /* Either may be NULL. `release` is also called after a failure. */
    bool (*init)(es_deserializer *deserializer, es_error *error);
    void (*release)(es_deserializer *deserializer);

    /* Both are NULL for a format that needs no schema. A schema's references are added before it,
     * each with the name that it is imported by; the schema itself has the name NULL. `compile`
     * follows the last of them. */
    bool (*add_schema)(es_deserializer *deserializer, const char *name, es_bytes text,
                       es_error *error);
    bool (*compile)(es_deserializer *deserializer, es_error *error);

    /* Whether a value or a key that has no frame looks like this format. Either may be NULL. */
    bool (*detect_value)(es_bytes value);
    bool (*detect_key)(es_bytes key);

    /* Appends the events of a message's value, which comes without its frame. Bad bytes fail with
     * an error for which es_is_rejection holds. */
    bool (*read_value)(es_deserializer *deserializer, es_bytes value, es_events *events,
                       es_error *error);
    /* Fills the mapping's `key`. Needed by a format that has `registry_type` or `detect_key`. */
    bool (*read_key)(es_deserializer *deserializer, es_bytes key, es_error *error);
};

#define ES_FORMAT_DECLARATION(id, name, format) extern const es_format format;
ES_FORMAT_TABLE(ES_FORMAT_DECLARATION)

/* By es_format_id. The entry for ES_FORMAT_AUTO is NULL. */
extern const es_format *const es_formats[ES_FORMAT_COUNT];

/* The format of a registry's `schemaType`, which is Avro for NULL. NULL if no format has it. */
const es_format *es_format_of_registry_type(const char *type);
/* Appends the titles of the formats that a registry can name, as in "Avro and JSON". */
void es_put_registry_formats(es_buffer *text);

/* The mapping must outlive it. */
es_deserializer *es_deserializer_new(const es_format *format, es_mapping *mapping, es_error *error);
void es_deserializer_free(es_deserializer *deserializer);
