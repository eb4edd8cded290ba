#include "input/formats/avro/avro_format.h"

#include <stdlib.h>

static bool is_builtin(const es_avro_reader *reader, const char *name, const char *schema) {
    es_avro_frame frame;
    es_reader fingerprint = {frame.bytes + 2, 8, false};
    return reader->schema.root->name && strcmp(reader->schema.root->name, name) == 0 &&
           es_single_object_frame(schema, &frame, NULL) &&
           es_get_u64(&fingerprint) == reader->fingerprint;
}

bool es_avro_reader_compile(es_avro_reader *reader, const es_mapping *mapping, es_error *error) {
    if (!es_avro_fingerprint(&reader->schema, &reader->fingerprint, error)) {
        return false;
    }
    if (is_builtin(reader, "edgesketch.Edge", es_edge_schema)) {
        reader->read_builtin = es_read_builtin_edge;
        reader->fast_path = es_avro_builtin_edge_fast_path;
    } else if (is_builtin(reader, "edgesketch.EdgeBatch", es_edge_batch_schema)) {
        reader->read_builtin = es_read_builtin_batch;
        reader->fast_path = es_avro_builtin_batch_fast_path;
    } else {
        reader->flat = es_avro_flat_reader_new(&reader->schema, mapping);
        reader->fast_path = reader->flat ? es_avro_flat_read : NULL;
    }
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

bool es_avro_reader_walk(const es_avro_reader *reader, es_mapping *mapping, es_avro_input *in,
                         size_t size, es_events *events, es_error *error) {
    const es_avro_input start = *in;
    const bool walked =
        reader->read_builtin
            ? reader->read_builtin(in, events, error)
            : es_field_tree_begin_message(&mapping->value, ES_AVRO_SCRATCH_BYTES, error) &&
                  es_avro_walk(reader->value_walker, in, &mapping->value, error);
    if (!walked) {
        *in = start;
        es_avro_skip(in, reader->schema.root);
    }
    if (!es_avro_input_check(in, size, error) || !walked) {
        return false;
    }
    if (reader->read_builtin || es_mapping_apply(mapping, events, error)) {
        return true;
    }
    if (mapping->missing_field) {
        es_field_list fields = {0};
        es_avro_list_fields(&reader->schema, &fields);
        es_field_list_append_to(&fields, error);
    }
    return false;
}
