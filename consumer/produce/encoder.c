/* Encodes Edge and EdgeBatch records with avro-c. */
#include "produce/encoder.h"

#include "base/text.h"

#include <avro.h>
#include <stdlib.h>

enum { FIELD_SRC, FIELD_DST, FIELD_DELTA, FIELD_TIME };

struct es_edge_encoder {
    avro_schema_t schema;
    avro_value_iface_t *class;
    avro_value_t record;
    avro_writer_t writer;
    char text[ES_MAX_ID_BYTES + 1]; /* avro-c wants a NUL after a string */
    char body[(2 * ES_MAX_ID_BYTES) + 64];
};

static bool fail_avro(es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM, "avro-c: %s", avro_strerror());
}

static bool prepare(es_edge_encoder *encoder, es_error *error) {
    if (avro_schema_from_json_length(es_edge_schema, strlen(es_edge_schema), &encoder->schema)) {
        return fail_avro(error);
    }
    encoder->class = avro_generic_class_from_schema(encoder->schema);
    encoder->writer = avro_writer_memory(encoder->body, sizeof encoder->body);
    if (!encoder->class || !encoder->writer ||
        avro_generic_value_new(encoder->class, &encoder->record)) {
        return fail_avro(error);
    }
    return true;
}

es_edge_encoder *es_edge_encoder_new(es_error *error) {
    es_edge_encoder *encoder = es_allocate(1, sizeof *encoder, error);
    if (encoder && !prepare(encoder, error)) {
        es_edge_encoder_free(encoder);
        return NULL;
    }
    return encoder;
}

void es_edge_encoder_free(es_edge_encoder *encoder) {
    if (!encoder) {
        return;
    }
    if (encoder->record.self) {
        avro_value_decref(&encoder->record);
    }
    if (encoder->writer) {
        avro_writer_free(encoder->writer);
    }
    if (encoder->class) {
        avro_value_iface_decref(encoder->class);
    }
    avro_schema_decref(encoder->schema);
    free(encoder);
}

/* These follow avro-c in giving 0 for success. */
static int select_branch(es_edge_encoder *encoder, size_t index, int branch, avro_value_t *value) {
    avro_value_t field;
    return avro_value_get_by_index(&encoder->record, index, &field, NULL) ||
           avro_value_set_branch(&field, branch, value);
}

static int set_id(es_edge_encoder *encoder, size_t index, es_id id) {
    avro_value_t value;
    if (!id.text || es_parse_integer(id.text, id.length, &id.integer)) {
        return select_branch(encoder, index, 0, &value) || avro_value_set_long(&value, id.integer);
    }
    memcpy(encoder->text, id.text, id.length);
    encoder->text[id.length] = '\0';
    return select_branch(encoder, index, 1, &value) ||
           avro_value_set_string_len(&value, encoder->text, id.length + 1);
}

bool es_encode_edge(es_edge_encoder *encoder, const es_event *event, es_buffer *bodies,
                    es_error *error) {
    avro_value_t value;
    const bool timed = event->time_ms != ES_NO_TIME;
    avro_writer_reset(encoder->writer);
    if (set_id(encoder, FIELD_SRC, event->src) || set_id(encoder, FIELD_DST, event->dst) ||
        avro_value_get_by_index(&encoder->record, FIELD_DELTA, &value, NULL) ||
        avro_value_set_long(&value, event->delta) ||
        select_branch(encoder, FIELD_TIME, timed, &value) ||
        (timed && avro_value_set_long(&value, event->time_ms)) ||
        avro_value_write(encoder->writer, &encoder->record)) {
        return fail_avro(error);
    }
    es_put_bytes(bodies, encoder->body, (size_t)avro_writer_tell(encoder->writer));
    return es_buffer_check(bodies, error);
}

bool es_encode_message(const es_avro_frame *frame, const es_buffer *bodies, size_t count,
                       es_buffer *message, es_error *error) {
    message->size = 0;
    es_put_bytes(message, frame->bytes, frame->size);
    /* An array is its length, its items, and a zero. */
    if (count) {
        es_put_varint(message, es_zigzag((int64_t)count));
    }
    es_put_bytes(message, bodies->data, bodies->size);
    if (count) {
        es_put_varint(message, 0);
    }
    return es_buffer_check(message, error);
}
