#include "input/formats/avro/flat_reader.h"
#include "input/formats/avro/varint.h"

/* A union's first and second branch, and a change of 1, as they are written. */
enum { FIRST = 0, SECOND = 2, ONE = 2 };

ES_INLINE bool take_byte(es_cursor *in, uint8_t byte) {
    if (in->at == in->end || *in->at != byte) {
        return false;
    }
    in->at++;
    return true;
}

ES_INLINE bool take_id(es_cursor *in, es_id *id) {
    *id = (es_id){0};
    if (take_byte(in, FIRST)) {
        return es_take_long(in, &id->integer);
    }
    return take_byte(in, SECOND) && es_take_text(in, &id->text, &id->length) &&
           es_is_id_length(id->length);
}

ES_INLINE bool take_edge(es_cursor *in, es_events *events) {
    es_event *event = es_events_reserve(events);
    if (!event || !take_id(in, &event->src) || !take_id(in, &event->dst)) {
        return false;
    }
    event->delta = 1;
    event->time_ms = ES_NO_TIME;
    if (!take_byte(in, ONE) &&
        !(es_take_small_long(in, &event->delta) && es_is_delta(event->delta))) {
        return false;
    }
    if (!take_byte(in, FIRST) && !(take_byte(in, SECOND) && es_take_long(in, &event->time_ms))) {
        return false;
    }
    events->buffer.size += sizeof *event;
    return true;
}

bool es_avro_builtin_edge_fast_path(const es_avro_flat_reader *flat, es_avro_input *in,
                                    es_events *events) {
    (void)flat;
    es_cursor cursor = es_cursor_of(in->bytes.at, in->bytes.left);
    if (!take_edge(&cursor, events)) {
        return false;
    }
    in->bytes = es_cursor_rest(&cursor);
    return true;
}

/* Each edge takes bytes, so a count that the input cannot hold ends the loop by failing. */
bool es_avro_builtin_batch_fast_path(const es_avro_flat_reader *flat, es_avro_input *in,
                                     es_events *events) {
    (void)flat;
    const size_t size_before = events->buffer.size;
    es_cursor cursor = es_cursor_of(in->bytes.at, in->bytes.left);
    for (int64_t left = 0; left == 0 && es_take_small_long(&cursor, &left);) {
        if (left == 0) {
            in->bytes = es_cursor_rest(&cursor);
            return true;
        }
        while (left > 0 && take_edge(&cursor, events)) {
            left--;
        }
    }
    events->buffer.size = size_before;
    return false;
}
