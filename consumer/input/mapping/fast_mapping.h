/* Plain records: those that are one edge whatever their values, because of the fields they have.
 *
 * es_mapping_apply asks anew of each record where its edge is. The shortcuts for Avro and JSON ask
 * once, and then only fetch the values. They never reject: where one gives up, the record is read
 * again the general way, which has the verdict and the words for it. */
#pragma once

#include "input/mapping/edge_fields.h"
#include "input/swar.h"

typedef struct es_mapping es_mapping;

typedef struct es_plain {
    const es_config *config;
    uint32_t nodes[ES_ROLES]; /* in the mapping's `value`; 0 for a role that is not in use */
} es_plain;

/* Whether records are plain that have just these nodes of the mapping's `value`. */
bool es_plain_find(const es_mapping *mapping, const bool *present, es_plain *plain);
/* ES_ROLES where the node has none. */
es_role es_plain_role(const es_plain *plain, uint32_t node);
/* Whether this set, with a bit for each role, has all that are in use. A node that serves two roles
 * is given only the first, and so fails here. */
bool es_plain_is_covered(const es_plain *plain, unsigned roles);

/* By role. The last takes all that have none. */
typedef es_value es_plain_values[ES_ROLES + 1];

/* Zeroing them whole would cost as much as reading a short record. */
ES_INLINE void es_plain_clear(es_plain_values values) {
    for (es_role role = 0; role < ES_ROLES; role++) {
        values[role].kind = ES_VALUE_NULL;
    }
}

/* The place after the last event, or NULL. It is not counted until the caller adds to the size. */
ES_INLINE es_event *es_events_spare(es_events *events) {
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

ES_INLINE bool es_plain_id(const es_value *value, es_id *id) {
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

ES_INLINE bool es_plain_delta(const es_value *value, int64_t *delta) {
    if (value->kind != ES_VALUE_INTEGER) {
        return false;
    }
    *delta = value->integer;
    return es_is_delta(*delta);
}

ES_INLINE bool es_plain_time(const es_value *value, int64_t *time_ms) {
    if ((value->kind != ES_VALUE_TIME && value->kind != ES_VALUE_INTEGER) || value->integer < 0 ||
        value->integer >= ES_EPOCH_MS_BELOW) {
        return false;
    }
    const bool seconds = value->kind == ES_VALUE_INTEGER && value->integer < ES_EPOCH_SECONDS_BELOW;
    *time_ms = value->integer * (seconds ? 1000 : 1);
    return true;
}

/* es_event_of, for the values that the functions above leave alone. */
bool es_plain_convert(const es_plain *plain, const es_value values[ES_ROLES], es_event *event);

/* Appends the event of these values, of which only those in use are read; or else nothing. */
ES_INLINE bool es_plain_add(const es_plain *plain, const es_value values[ES_ROLES],
                            es_events *events) {
    es_event *event = es_events_spare(events);
    if (!event) {
        return false;
    }
    event->delta = 1;
    event->time_ms = ES_NO_TIME;
    const bool ordinary =
        es_plain_id(&values[ES_SRC], &event->src) && es_plain_id(&values[ES_DST], &event->dst) &&
        (!plain->nodes[ES_DELTA] || es_plain_delta(&values[ES_DELTA], &event->delta)) &&
        (!plain->nodes[ES_TIME] || es_plain_time(&values[ES_TIME], &event->time_ms)) &&
        !plain->nodes[ES_OPERATION];
    if (!ordinary && !es_plain_convert(plain, values, event)) {
        return false;
    }
    events->buffer.size += sizeof *event;
    return true;
}
