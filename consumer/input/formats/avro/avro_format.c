#include "input/formats/avro/avro_format.h"

#include <stdlib.h>

bool es_avro_reader_compile(es_avro_reader *reader, const es_mapping *mapping, es_error *error) {
    if (!es_avro_fingerprint(&reader->schema, &reader->fingerprint, error)) {
        return false;
    }
    reader->builtin = es_builtin_reader_for(&reader->schema, reader->fingerprint);
    reader->flat = reader->builtin ? NULL : es_avro_flat_reader_new(&reader->schema, mapping);
    reader->value_walker = es_avro_walker_new(&reader->schema, &mapping->value, error);
    reader->key_walker =
        reader->value_walker ? es_avro_walker_new(&reader->schema, &mapping->key, error) : NULL;
    return reader->key_walker != NULL;
}

void es_avro_reader_release(es_avro_reader *reader) {
    es_avro_walker_free(reader->value_walker);
    es_avro_walker_free(reader->key_walker);
    free(reader->flat);
    es_avro_schema_release(&reader->schema);
    *reader = (es_avro_reader){0};
}

bool es_avro_reader_skip_rejected(const es_avro_reader *reader, es_avro_input *in, size_t size,
                                  es_error *error) {
    es_avro_skip(in, reader->schema.root);
    es_avro_input_check(in, size, error);
    return false;
}

bool es_avro_reader_walk(const es_avro_reader *reader, es_mapping *mapping, es_avro_input *in,
                         size_t size, es_events *events, es_error *error) {
    const es_avro_input start = *in;
    const bool walked =
        es_field_tree_begin_message(&mapping->value, ES_AVRO_SCRATCH_BYTES, error) &&
        es_avro_walk(reader->value_walker, in, &mapping->value, error);
    if (!walked) {
        *in = start;
        return es_avro_reader_skip_rejected(reader, in, size, error);
    }
    if (!es_avro_input_check(in, size, error)) {
        return false;
    }
    if (es_mapping_apply(mapping, events, error)) {
        return true;
    }
    if (mapping->missing_field) {
        es_field_list fields = {0};
        es_avro_list_fields(&reader->schema, &fields);
        es_field_list_append_to(&fields, error);
    }
    return false;
}
