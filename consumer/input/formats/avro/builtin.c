#include "input/formats/avro/builtin.h"

#include "input/mapping/value.h"

bool es_single_object_frame(const char *schema, es_avro_frame *frame, es_error *error) {
    es_avro_schema parsed = {0};
    uint64_t fingerprint = 0;
    const bool done = es_avro_schema_add(&parsed, schema, strlen(schema), error) &&
                      es_avro_fingerprint(&parsed, &fingerprint, error);
    es_avro_schema_release(&parsed);
    *frame = (es_avro_frame){{0xc3, 0x01}, 10};
    es_store_u64(frame->bytes + 2, fingerprint);
    return done;
}

es_avro_frame es_confluent_frame(uint32_t id) {
    return (es_avro_frame){
        {0, (uint8_t)(id >> 24), (uint8_t)(id >> 16), (uint8_t)(id >> 8), (uint8_t)id}, 5};
}

static inline bool read_id(es_avro_input *in, es_id *id, es_error *error) {
    size_t is_text = 0;
    if (!es_avro_index(in, 2, &is_text) || !is_text) {
        *id = es_id_integer(es_avro_long(in));
        return true;
    }
    size_t size = 0;
    const uint8_t *text = es_avro_bytes(in, NULL, &size);
    const es_value value = es_text_value(text, size);
    return !text || es_value_id(&value, id, error);
}

bool es_read_builtin_edge(es_avro_input *in, es_events *events, es_error *error) {
    es_event *event = es_list_add(events, error);
    if (!event || !read_id(in, &event->src, error) || !read_id(in, &event->dst, error)) {
        return false;
    }
    size_t timed = 0;
    event->delta = es_avro_long(in);
    event->time_ms = es_avro_index(in, 2, &timed) && timed ? es_avro_long(in) : ES_NO_TIME;
    if (event->delta > ES_MAX_DELTA || event->delta < -ES_MAX_DELTA) {
        return es_value_delta(&(es_value){ES_VALUE_INTEGER, .integer = event->delta}, &event->delta,
                              error);
    }
    return true;
}

/* Each edge takes bytes, so a count that the input cannot hold ends the loop by failing. */
bool es_read_builtin_batch(es_avro_input *in, es_events *events, es_error *error) {
    for (uint64_t left = 0; es_avro_next_item(in, &left);) {
        if (!es_read_builtin_edge(in, events, error)) {
            return false;
        }
    }
    return true;
}
