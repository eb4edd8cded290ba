/* A writer's schema, a zero byte, and a record. */
#include "input/formats/avro/avro_format.h"
#include "input/formats/avro/avro_json.h"
#include "records.h"

static void read_record(const es_avro_reader *reader, es_mapping *mapping, const uint8_t *bytes,
                        size_t size) {
    es_events events = {0};
    es_error error;
    es_avro_input in = es_avro_input_of(bytes, size);
    es_batch *batch = es_batch_new(NULL);
    const bool read = es_avro_reader_read(reader, mapping, &in, size, &events, &error);
    for (size_t i = 0; read && i < es_list_count(&events); i++) {
        check_event(&events.items[i], batch);
    }
    /* Walking and skipping must agree on where a record ends. */
    es_avro_input skipped = es_avro_input_of(bytes, size);
    es_avro_skip(&skipped, reader->schema.root);
    require(!read || skipped.past_limit ||
            (!skipped.bytes.failed && skipped.bytes.left == in.bytes.left));
    in = es_avro_input_of(bytes, size);
    json_decref(es_avro_to_json(&in, reader->schema.root));
    es_batch_free(batch);
    es_list_release(&events);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *end = size ? memchr(data + 1, 0, size - 1) : NULL;
    if (!end) {
        return 0;
    }
    const es_input_settings settings = settings_for(data[0]);
    es_mapping mapping;
    es_avro_reader reader = {0};
    es_error error;
    if (es_mapping_init(&mapping, &settings, &error) &&
        es_avro_schema_add(&reader.schema, (const char *)data + 1, (size_t)(end - data - 1),
                           &error) &&
        es_avro_reader_compile(&reader, &mapping, &error)) {
        read_record(&reader, &mapping, end + 1, size - (size_t)(end + 1 - data));
    }
    es_avro_reader_release(&reader);
    es_mapping_release(&mapping);
    return 0;
}
