/* The key, value and headers go out as they came, so that a repaired consumer can read them again.
 * The origin and the reason are headers of their own. */
#include "worker/rejected_messages.h"

#include "runtime/list.h"

#include <inttypes.h>
#include <stdio.h>

enum { OWN_HEADERS = 5 };

static void put_field(es_buffer *out, es_bytes field) {
    es_put_varint(out, field.data ? field.size + 1 : 0);
    es_put_bytes(out, field.data, field.data ? field.size : 0);
}

static es_bytes get_field(es_reader *in) {
    const uint64_t size = es_get_varint(in);
    return size ? (es_bytes){es_get_bytes(in, size - 1), size - 1} : (es_bytes){0};
}

static void put_header(es_buffer *out, const char *name, es_bytes value) {
    put_field(out, (es_bytes){(const uint8_t *)name, strlen(name) + 1});
    put_field(out, value);
}

static void put_number(es_buffer *out, const char *name, int64_t number) {
    char text[24];
    snprintf(text, sizeof text, "%" PRId64, number);
    put_header(out, name, es_bytes_of(text));
}

bool es_rejects_add(es_rejects *rejects, const es_record *record, const char *reason,
                    es_error *error) {
    es_buffer *out = &rejects->bytes;
    put_field(out, record->key);
    put_field(out, record->value);
    put_header(out, "edgesketch.topic", es_bytes_of(record->topic));
    put_number(out, "edgesketch.partition", record->partition);
    put_number(out, "edgesketch.offset", record->offset);
    put_number(out, "edgesketch.timestamp", record->timestamp_ms);
    put_header(out, "edgesketch.reason", es_bytes_of(reason));
    es_header header;
    for (size_t i = 0; es_record_header(record, i, &header); i++) {
        put_header(out, header.name, header.value);
    }
    put_field(out, (es_bytes){0});
    return es_buffer_check(out, error);
}

/* A message that the rejected topic is too small for must not stop the partition. Its origin still
 * says where to find it. */
static bool send_alone(const es_context *context, es_record_producer *producer,
                       es_producer_record record, es_error *error) {
    if (es_record_producer_send(producer, &record, error) &&
        es_record_producer_flush(producer, error)) {
        return true;
    }
    if (error->status != ES_ERROR_LIMIT) {
        return false;
    }
    es_log(context, ES_LOG_WARNING,
           "a rejected message of %zu bytes goes without its content; raise max.message.bytes of "
           "the topic %s",
           record.value.size, record.topic);
    es_header headers[OWN_HEADERS + 1];
    memcpy(headers, record.headers, OWN_HEADERS * sizeof *headers);
    headers[OWN_HEADERS] =
        (es_header){"edgesketch.omitted", es_bytes_of("too large for this topic")};
    record = (es_producer_record){
        record.topic, record.partition, es_bytes_of(""), es_bytes_of(""), headers, OWN_HEADERS + 1,
        NULL};
    return es_record_producer_send(producer, &record, error) &&
           es_record_producer_flush(producer, error);
}

static bool send_all(const es_rejects *rejects, const es_context *context, const char *topic,
                     es_record_producer *producer, bool one_by_one, es_error *error) {
    ES_LIST(es_header) headers = {0};
    es_reader in = {rejects->bytes.data, rejects->bytes.size, false};
    bool done = true;
    while (done && in.left) {
        es_producer_record record = {.topic = topic, .partition = ES_ANY_PARTITION};
        record.key = get_field(&in);
        record.value = get_field(&in);
        headers.buffer.size = 0;
        for (es_bytes name = get_field(&in); name.data; name = get_field(&in)) {
            const es_header header = {(const char *)name.data, get_field(&in)};
            es_put_bytes(&headers.buffer, &header, sizeof header);
        }
        record.headers = headers.items;
        record.header_count = es_list_count(&headers);
        done = es_buffer_check(&headers.buffer, error) &&
               (one_by_one ? send_alone(context, producer, record, error)
                           : es_record_producer_send(producer, &record, error));
    }
    es_list_release(&headers);
    return done && es_record_producer_flush(producer, error);
}

bool es_rejects_send(const es_rejects *rejects, const es_context *context, const char *topic,
                     es_record_producer *producer, es_error *error) {
    return send_all(rejects, context, topic, producer, false, error) ||
           (error->status == ES_ERROR_LIMIT &&
            send_all(rejects, context, topic, producer, true, error));
}
