/* The Avro format: picks the reader for a schema, and reads message values and keys with it. */
#include "input/formats/avro/avro_format.h"

#include "input/formats/format.h"

#include <stdlib.h>

bool es_avro_reader_compile(es_avro_reader *reader, es_mapping *mapping, es_error *error) {
    if (!es_avro_fingerprint(&reader->schema, &reader->fingerprint, error)) {
        return false;
    }
    reader->builtin = es_builtin_reader_for(&reader->schema, reader->fingerprint);
    reader->value_walker = es_avro_walker_new(&reader->schema, &mapping->value, error);
    reader->key_walker =
        reader->value_walker ? es_avro_walker_new(&reader->schema, &mapping->key, error) : NULL;
    /* The walkers have given the tree a node for each usual name in the schema. */
    if (!reader->key_walker || !es_buffer_check(&mapping->value.nodes.buffer, error)) {
        return false;
    }
    reader->flat = reader->builtin ? NULL : es_avro_flat_reader_new(&reader->schema, mapping);
    return true;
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
        es_field_hint fields = {0};
        es_avro_list_fields(&reader->schema, &fields);
        es_field_hint_append_to(&fields, error);
    }
    return false;
}

typedef struct avro_deserializer {
    es_deserializer base;
    es_avro_reader reader;
} avro_deserializer;

static es_avro_reader *reader_of(es_deserializer *deserializer) {
    return &((avro_deserializer *)deserializer)->reader;
}

static void release(es_deserializer *deserializer) {
    es_avro_reader_release(reader_of(deserializer));
}

/* An Avro schema refers to others by the names of their types, which their texts hold. */
static bool add_schema(es_deserializer *deserializer, const char *name, es_bytes text,
                       es_error *error) {
    (void)name;
    return es_avro_schema_add(&reader_of(deserializer)->schema, (const char *)text.data, text.size,
                              error);
}

static bool compile(es_deserializer *deserializer, es_error *error) {
    es_avro_reader *reader = reader_of(deserializer);
    const bool done = es_avro_reader_compile(reader, deserializer->mapping, error);
    deserializer->fingerprint = reader->fingerprint;
    return done;
}

static bool check_all_read(const es_avro_input *in, es_error *error) {
    return !in->bytes.left ||
           es_fail(error, ES_ERROR_INPUT, "%zu bytes follow the Avro record", in->bytes.left);
}

static bool read_value(es_deserializer *deserializer, es_bytes value, es_events *events,
                       es_error *error) {
    const es_avro_reader *reader = reader_of(deserializer);
    if (!reader->schema.root) {
        return es_fail(error, ES_ERROR_INPUT,
                       "it has neither Confluent's nor the single-object framing; for bare Avro "
                       "pass --schema-file");
    }
    es_avro_input in = es_avro_input_of(value.data, value.size);
    const bool read =
        es_avro_reader_read(reader, deserializer->mapping, &in, value.size, events, error);
    return (read || es_is_rejection(error)) && (in.bytes.failed || check_all_read(&in, error)) &&
           read;
}

static bool read_key(es_deserializer *deserializer, es_bytes key, es_error *error) {
    es_field_tree *tree = &deserializer->mapping->key;
    es_avro_input in = es_avro_input_of(key.data, key.size);
    return es_field_tree_begin_message(tree, key.size + ES_AVRO_SCRATCH_BYTES, error) &&
           es_avro_walk(reader_of(deserializer)->key_walker, &in, tree, error) &&
           es_avro_input_check(&in, key.size, error) && check_all_read(&in, error);
}

const es_format es_format_avro = {
    .title = "Avro",
    .registry_type = "AVRO",
    .deserializer_size = sizeof(avro_deserializer),
    .release = release,
    .add_schema = add_schema,
    .compile = compile,
    .read_value = read_value,
    .read_key = read_key,
};
