/* A writer's schema, ready to give events by a mapping. */
#pragma once

#include "input/formats/avro/builtin.h"
#include "input/formats/avro/flat_reader.h"
#include "input/formats/avro/walker.h"
#include "input/mapping/mapping.h"

typedef struct es_avro_reader {
    es_avro_schema schema;
    uint64_t fingerprint;
    es_avro_walker *value_walker;
    es_avro_walker *key_walker;
    /* The built-in schemas are read by their own field names, whatever the settings choose. */
    bool (*read_builtin)(es_avro_input *in, es_events *events, es_error *error);
    es_avro_fast_path *fast_path; /* or NULL */
    es_avro_flat_reader *flat;
} es_avro_reader;

/* Once the schema has been filled in. */
bool es_avro_reader_compile(es_avro_reader *reader, const es_mapping *mapping, es_error *error);
void es_avro_reader_release(es_avro_reader *reader);

/* es_avro_reader_read, without the fast path. */
bool es_avro_reader_walk(const es_avro_reader *reader, es_mapping *mapping, es_avro_input *in,
                         size_t size, es_events *events, es_error *error);

/* Reads one record, and appends its events. `size` is that of the whole input. After a failure the
 * input is past the record, unless it has failed itself. */
static inline bool es_avro_reader_read(const es_avro_reader *reader, es_mapping *mapping,
                                       es_avro_input *in, size_t size, es_events *events,
                                       es_error *error) {
    if (reader->fast_path && in->bytes.left && !in->bytes.failed &&
        reader->fast_path(reader->flat, in, events)) {
        es_mapping_clear_flags(mapping);
        return true;
    }
    return es_avro_reader_walk(reader, mapping, in, size, events, error);
}
