/* Frames for the built-in schemas, and the reader of Edge and EdgeBatch.
 *
 * This reader stays because no other can do its job: these schemas are read by their own field
 * names whatever the settings choose, and no other reader takes edges from an array. It is also
 * faster than the flat reader on a container file, as `./dev bench avro_readers` shows. */
#include "input/formats/avro/builtin.h"

#include "input/formats/avro/varint.h"
#include "input/mapping/fast_mapping.h"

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

/* A union's first and second branch, and a delta of 1, in their usual one-byte encodings. */
enum { FIRST = 0, SECOND = 2, ONE = 2 };

ES_INLINE bool take_byte(es_cursor *in, uint8_t byte) {
    if (__builtin_expect(in->at == in->end || *in->at != byte, 0)) {
        return false;
    }
    in->at++;
    return true;
}

/* The branch of a union of two types. A writer may also pad its index to several bytes. */
ES_INLINE bool take_union(es_cursor *in, bool *second) {
    *second = !take_byte(in, FIRST);
    if (!*second || take_byte(in, SECOND)) {
        return true;
    }
    int64_t index = 0;
    const bool valid = es_take_long(in, &index) && (index == 0 || index == 1);
    *second = index == 1;
    return valid;
}

/* These two give the general mapping's message for a value that is out of range. */
__attribute__((cold)) static void reject_id(const es_id *id, es_error *error) {
    const es_value value = es_text_value(id->text, id->length);
    es_value_id(&value, &(es_id){0}, error);
}

__attribute__((cold)) static void reject_delta(int64_t delta, es_error *error) {
    es_value_delta(&(es_value){ES_VALUE_INTEGER, .integer = delta}, &delta, error);
}

ES_INLINE bool take_id(es_cursor *in, es_id *id, es_error *error) {
    *id = (es_id){0};
    bool is_text = false;
    if (!take_union(in, &is_text)) {
        return false;
    }
    if (!is_text) {
        return es_take_long(in, &id->integer);
    }
    if (!es_take_text(in, &id->text, &id->length)) {
        return false;
    }
    if (!es_is_id_length(id->length)) {
        reject_id(id, error);
        return false;
    }
    return true;
}

ES_INLINE bool take_delta(es_cursor *in, int64_t *delta, es_error *error) {
    *delta = 1;
    if (take_byte(in, ONE)) {
        return true;
    }
    if (!es_take_small_long(in, delta)) {
        return false;
    }
    if (!es_is_delta(*delta)) {
        reject_delta(*delta, error);
        return false;
    }
    return true;
}

ES_INLINE bool take_edge(es_cursor *in, es_events *events, es_error *error) {
    es_event *event = es_events_reserve(events);
    if (!event) {
        es_fail_memory(error);
        return false;
    }
    bool timed = false;
    event->time_ms = ES_NO_TIME;
    if (!take_id(in, &event->src, error) || !take_id(in, &event->dst, error) ||
        !take_delta(in, &event->delta, error) || !take_union(in, &timed) ||
        (timed && !es_take_long(in, &event->time_ms))) {
        return false;
    }
    events->buffer.size += sizeof *event;
    return true;
}

static bool read_edge(es_reader *in, es_events *events, es_error *error) {
    es_cursor cursor = es_cursor_of(in->at, in->left);
    if (!take_edge(&cursor, events, error)) {
        return false;
    }
    *in = es_cursor_rest(&cursor);
    return true;
}

/* An array is blocks of items, and then a zero. A negative count is followed by the block's size.
 * Each edge takes bytes, so a count that the input cannot hold ends the loop by failing. */
static bool read_batch(es_reader *in, es_events *events, es_error *error) {
    es_cursor cursor = es_cursor_of(in->at, in->left);
    for (int64_t count = 0, size = 0; es_take_small_long(&cursor, &count);) {
        if (count == 0) {
            *in = es_cursor_rest(&cursor);
            return true;
        }
        if (count < 0 && !es_take_long(&cursor, &size)) {
            return false;
        }
        for (uint64_t left = count < 0 ? 0 - (uint64_t)count : (uint64_t)count; left > 0; left--) {
            if (!take_edge(&cursor, events, error)) {
                return false;
            }
        }
    }
    return false;
}

static bool is_schema(const es_avro_schema *schema, uint64_t fingerprint, const char *name,
                      const char *text) {
    es_avro_frame frame;
    return schema->root->name && strcmp(schema->root->name, name) == 0 &&
           es_single_object_frame(text, &frame, NULL) &&
           es_word_at(frame.bytes + 2, 8) == fingerprint;
}

es_builtin_reader *es_builtin_reader_for(const es_avro_schema *schema, uint64_t fingerprint) {
    if (is_schema(schema, fingerprint, "edgesketch.Edge", es_edge_schema)) {
        return read_edge;
    }
    return is_schema(schema, fingerprint, "edgesketch.EdgeBatch", es_edge_batch_schema) ? read_batch
                                                                                        : NULL;
}
