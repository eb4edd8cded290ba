#include "kafka/record_producer.h"

#include "kafka/handle.h"

#include <stdio.h>
#include <stdlib.h>

enum { WAIT_STEP_MS = 100, MOST_BATCH_BYTES = 500000 };

struct es_record_producer {
    es_client client; /* first, since it is the handle's opaque */
    es_delivery_profile profile;
    rd_kafka_resp_err_t failure; /* the first since the last flush */
    char failed_topic[256];
    size_t batch_bytes;
};

static void note_failure(es_record_producer *producer, rd_kafka_resp_err_t code,
                         const char *topic) {
    if (!producer->failure) {
        producer->failure = code;
        snprintf(producer->failed_topic, sizeof producer->failed_topic, "%s", topic);
    }
}

static void on_delivery(rd_kafka_t *kafka, const rd_kafka_message_t *message, void *opaque) {
    (void)kafka;
    int64_t *offset = message->_private;
    if (message->err) {
        note_failure(opaque, message->err, rd_kafka_topic_name(message->rkt));
    } else if (offset) {
        *offset = message->offset;
    }
}

static bool open_handle(es_record_producer *producer, es_error *error) {
    static const char *const timeouts_ms[] = {"120000", "10000", "3000"};

    char batch_bytes[24];
    snprintf(batch_bytes, sizeof batch_bytes, "%zu", producer->batch_bytes);
    const es_property defaults[] = {
        {"enable.idempotence", "true"},
        {"compression.type", "lz4"},
        /* A flush does not linger. */
        {"linger.ms", producer->profile == ES_SEND_REPORT ? "0" : "20"},
        {"message.timeout.ms", timeouts_ms[producer->profile]},
        /* The limit that counts is the topic's, which the broker applies after compression. */
        {"message.max.bytes", "200000000"},
        {"batch.size", batch_bytes},
        {"queue.buffering.max.kbytes", "262144"},
        {NULL, NULL},
    };
    rd_kafka_conf_t *conf = es_handle_configure(&producer->client, defaults, error);
    if (conf) {
        rd_kafka_conf_set_dr_msg_cb(conf, on_delivery);
    }
    return es_handle_open(&producer->client, RD_KAFKA_PRODUCER, conf, error);
}

es_record_producer *es_record_producer_new(const es_context *context,
                                           const es_kafka_settings *kafka,
                                           es_delivery_profile profile, es_error *error) {
    es_record_producer *producer = es_allocate(1, sizeof *producer, error);
    if (!producer) {
        return NULL;
    }
    producer->client.context = context;
    producer->client.settings = kafka;
    producer->profile = profile;
    producer->batch_bytes = MOST_BATCH_BYTES;
    if (!open_handle(producer, error)) {
        free(producer);
        return NULL;
    }
    return producer;
}

static void purge_and_close(es_record_producer *producer) {
    if (producer->client.kafka) {
        rd_kafka_purge(producer->client.kafka, RD_KAFKA_PURGE_F_QUEUE | RD_KAFKA_PURGE_F_INFLIGHT);
        rd_kafka_flush(producer->client.kafka, WAIT_STEP_MS);
        es_handle_close(&producer->client);
    }
    producer->failure = RD_KAFKA_RESP_ERR_NO_ERROR;
}

void es_record_producer_limit_batches(es_record_producer *producer, size_t bytes) {
    if (bytes < producer->batch_bytes) {
        producer->batch_bytes = bytes;
        purge_and_close(producer);
    }
}

void es_record_producer_free(es_record_producer *producer) {
    if (producer) {
        purge_and_close(producer);
        free(producer);
    }
}

/* An idempotent producer can be unusable after an error, so the next record gets a new one. */
static bool fail_and_close(es_record_producer *producer, es_error *error) {
    const rd_kafka_resp_err_t fatal = rd_kafka_fatal_error(producer->client.kafka, NULL, 0);
    es_fail_kafka(&producer->client, fatal ? fatal : producer->failure, error,
                  "writing to the topic %s", producer->failed_topic);
    purge_and_close(producer);
    return false;
}

static rd_kafka_resp_err_t produce(es_record_producer *producer, const es_producer_record *record) {
    rd_kafka_headers_t *headers = record->header_count ? rd_kafka_headers_new(8) : NULL;
    for (size_t i = 0; i < record->header_count; i++) {
        const es_header *header = &record->headers[i];
        rd_kafka_header_add(headers, header->name, -1, header->value.data,
                            (ssize_t)header->value.size);
    }
    const rd_kafka_vu_t fields[] = {
        {RD_KAFKA_VTYPE_TOPIC, .u.cstr = record->topic},
        {RD_KAFKA_VTYPE_PARTITION, .u.i32 = record->partition},
        {RD_KAFKA_VTYPE_MSGFLAGS, .u.i = RD_KAFKA_MSG_F_COPY},
        {RD_KAFKA_VTYPE_KEY, .u.mem = {(void *)record->key.data, record->key.size}},
        {RD_KAFKA_VTYPE_VALUE, .u.mem = {(void *)record->value.data, record->value.size}},
        {RD_KAFKA_VTYPE_HEADERS, .u.headers = headers},
        {RD_KAFKA_VTYPE_TIMESTAMP, .u.i64 = record->timestamp_ms},
        {RD_KAFKA_VTYPE_OPAQUE, .u.ptr = record->offset},
    };
    rd_kafka_error_t *failure =
        rd_kafka_produceva(producer->client.kafka, fields, ES_COUNT_OF(fields));
    const rd_kafka_resp_err_t code = rd_kafka_error_code(failure);
    rd_kafka_error_destroy(failure);
    if (code && headers) {
        rd_kafka_headers_destroy(headers);
    }
    return code;
}

bool es_record_producer_send(es_record_producer *producer, const es_producer_record *record,
                             es_error *error) {
    if (!producer->client.kafka && !open_handle(producer, error)) {
        return false;
    }
    rd_kafka_resp_err_t code = produce(producer, record);
    while (code == RD_KAFKA_RESP_ERR__QUEUE_FULL && !producer->failure) {
        rd_kafka_poll(producer->client.kafka, WAIT_STEP_MS);
        code = produce(producer, record);
    }
    if (code) {
        note_failure(producer, code, record->topic);
    }
    return !producer->failure || fail_and_close(producer, error);
}

/* Every record is acknowledged or fails within its timeout, so this ends. */
bool es_record_producer_flush(es_record_producer *producer, es_error *error) {
    while (producer->client.kafka && !producer->failure &&
           rd_kafka_flush(producer->client.kafka, WAIT_STEP_MS)) {
    }
    return !producer->failure || fail_and_close(producer, error);
}

int32_t es_partition_of(es_bytes key, int32_t partitions) {
    return rd_kafka_msg_partitioner_murmur2(NULL, key.data, key.size, partitions, NULL, NULL);
}
