/* Reads the Avro records of one writer's schema as edge events, for messages and for files.
 *
 * The built-in schemas have a reader of their own. A record of any other schema goes to the flat
 * reader if the schema has one, and to the walker if there is none or it gives up. */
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
    es_builtin_reader *builtin; /* or NULL */
    es_avro_flat_reader *flat;  /* or NULL */
} es_avro_reader;

/* Once the schema has been filled in. */
bool es_avro_reader_compile(es_avro_reader *reader, es_mapping *mapping, es_error *error);
void es_avro_reader_release(es_avro_reader *reader);

/* Moves past a record that is rejected. If its bytes are malformed, that replaces the cause in
 * `error`. Returns false. */
bool es_avro_reader_skip_rejected(const es_avro_reader *reader, es_avro_input *in, size_t size,
                                  es_error *error);

/* es_avro_reader_read, by the walker alone. */
bool es_avro_reader_walk(const es_avro_reader *reader, es_mapping *mapping, es_avro_input *in,
                         size_t size, es_events *events, es_error *error);

/* Reads one record, and appends its events. `size` is that of the whole input. After a failure the
 * input is past the record, unless it has failed itself. */
static inline bool es_avro_reader_read(const es_avro_reader *reader, es_mapping *mapping,
                                       es_avro_input *in, size_t size, es_events *events,
                                       es_error *error) {
    if (reader->builtin) {
        es_mapping_clear_flags(mapping);
        return reader->builtin(&in->bytes, events, error) ||
               es_avro_reader_skip_rejected(reader, in, size, error);
    }
    if (reader->flat && in->bytes.left && !in->bytes.failed &&
        es_avro_flat_read(reader->flat, in, events)) {
        es_mapping_clear_flags(mapping);
        return true;
    }
    return es_avro_reader_walk(reader, mapping, in, size, events, error);
}
