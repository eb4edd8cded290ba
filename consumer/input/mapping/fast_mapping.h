/* The mapping for simple records, resolved once for each schema or JSON template.
 *
 * A record is simple if its set of fields makes it exactly one edge, whatever their values: it
 * cannot be a change event, and needs nothing from the key. es_mapping_apply searches every record
 * for its edge. The fast paths for Avro and JSON search once, and then only fetch the values. They
 * never reject a record: where one gives up, the general path reads it again and reports the error.
 */
#pragma once

#include "input/mapping/mapping.h"
#include "input/swar.h"

typedef struct es_fast_mapping {
    const es_input_settings *settings;
    const es_mapping *mapping;
    const char *watched; /* the name of the field that `nodes` has for the operation, if no flag
                            names one */
    uint32_t nodes[ES_EDGE_FIELDS]; /* in the mapping's `value`; 0 where not in use */
} es_fast_mapping;

/* Resolves the mapping for records that have just the `present` nodes of `mapping->value`. False
 * where such records are not simple. */
bool es_fast_mapping_resolve(const es_mapping *mapping, const bool *present, es_fast_mapping *fast);
/* The edge field that the node holds, or ES_EDGE_FIELDS for none. */
es_edge_field es_fast_mapping_field_of(const es_fast_mapping *fast, uint32_t node);
/* Whether this bit set has every edge field that is in use. A node that holds two edge fields
 * counts only for the first, and so fails here. */
bool es_fast_mapping_is_covered(const es_fast_mapping *fast, unsigned edge_fields);

/* A value for each edge field. The extra one at the end receives the values that are not wanted. */
typedef es_value es_edge_values[ES_EDGE_FIELDS + 1];

/* Zeroing them whole would cost as much as reading a short record. */
ES_INLINE void es_edge_values_clear(es_edge_values values) {
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        values[edge_field].kind = ES_VALUE_NULL;
    }
}

/* The place after the last event, or NULL. It is not counted until the caller adds to the size. */
ES_INLINE es_event *es_events_reserve(es_events *events) {
    es_buffer *buffer = &events->buffer;
    if (buffer->capacity - buffer->size < sizeof(es_event)) {
        if (!es_put_space(buffer, sizeof(es_event))) {
            return NULL;
        }
        buffer->size -= sizeof(es_event);
    }
    return (es_event *)(buffer->data + buffer->size);
}

ES_INLINE bool es_is_id_length(uint64_t length) {
    return length >= 1 && length <= ES_MAX_ID_BYTES;
}

ES_INLINE bool es_is_delta(int64_t delta) {
    return delta >= -ES_MAX_DELTA && delta <= ES_MAX_DELTA;
}

ES_INLINE bool es_fast_id(const es_value *value, es_id *id) {
    if (value->kind == ES_VALUE_INTEGER) {
        *id = es_id_integer(value->integer);
        return true;
    }
    if (value->kind != ES_VALUE_TEXT) {
        return false;
    }
    *id = es_id_text(value->text, value->length);
    return es_is_id_length(value->length);
}

ES_INLINE bool es_fast_delta(const es_value *value, int64_t *delta) {
    if (value->kind != ES_VALUE_INTEGER) {
        return false;
    }
    *delta = value->integer;
    return es_is_delta(*delta);
}

ES_INLINE bool es_fast_time(const es_value *value, int64_t *time_ms) {
    if ((value->kind != ES_VALUE_TIME && value->kind != ES_VALUE_INTEGER) || value->integer < 0 ||
        value->integer >= ES_EPOCH_MS_BELOW) {
        return false;
    }
    const bool seconds = value->kind == ES_VALUE_INTEGER && value->integer < ES_EPOCH_SECONDS_BELOW;
    *time_ms = value->integer * (seconds ? 1000 : 1);
    return true;
}

/* es_event_from_values, for the values that the functions above leave alone. */
bool es_fast_mapping_convert(const es_fast_mapping *fast, const es_value values[ES_EDGE_FIELDS],
                             es_event *event);

/* Appends the event of these values, of which only those in use are read; or else nothing. */
ES_INLINE bool es_fast_mapping_apply(const es_fast_mapping *fast,
                                     const es_value values[ES_EDGE_FIELDS], es_events *events) {
    es_event *event = es_events_reserve(events);
    if (!event) {
        return false;
    }
    event->delta = 1;
    event->time_ms = ES_NO_TIME;
    const bool common =
        es_fast_id(&values[ES_FIELD_SRC], &event->src) &&
        es_fast_id(&values[ES_FIELD_DST], &event->dst) &&
        (!fast->nodes[ES_FIELD_DELTA] || es_fast_delta(&values[ES_FIELD_DELTA], &event->delta)) &&
        (!fast->nodes[ES_FIELD_TIME] ||
         (!fast->settings->time_format && es_fast_time(&values[ES_FIELD_TIME], &event->time_ms))) &&
        !fast->settings->op_field;
    if (!common && !es_fast_mapping_convert(fast, values, event)) {
        return false;
    }
    if (fast->nodes[ES_FIELD_OP]) {
        es_count_operation(fast->mapping->operations, fast->settings, fast->watched,
                           &values[ES_FIELD_OP]);
    }
    events->buffer.size += sizeof *event;
    return true;
}
