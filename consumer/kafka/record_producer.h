/* An idempotent producer that waits for all replicas. */
#pragma once

#include "config/settings.h"
#include "runtime/context.h"
#include "runtime/record.h"

enum { ES_ANY_PARTITION = -1 };

typedef struct es_producer_record {
    const char *topic;
    int32_t partition;
    es_bytes key;
    es_bytes value;
    const es_header *headers;
    size_t header_count;
    int64_t *offset;      /* where not NULL, receives the record's offset by the end of the flush */
    int64_t timestamp_ms; /* 0 for the present */
} es_producer_record;

typedef enum es_delivery_profile {
    ES_SEND_BULK,   /* many records, in large batches, through long outages */
    ES_SEND_STATE,  /* a few large records at once, which the caller can send again */
    ES_SEND_REPORT, /* at once or never: a late report would be out of order */
} es_delivery_profile;

typedef struct es_record_producer es_record_producer;

es_record_producer *es_record_producer_new(const es_context *context,
                                           const es_kafka_settings *kafka,
                                           es_delivery_profile profile, es_error *error);
void es_record_producer_free(es_record_producer *producer);
/* For a topic with a low max.message.bytes. Nothing may be queued. */
void es_record_producer_limit_batches(es_record_producer *producer, size_t bytes);

/* After either of these fails, any of the records since the last flush may or may not have arrived,
 * none of them is still queued, and the producer is ready to start afresh. */

/* Copies the record, and waits for room where the queue is full. */
bool es_record_producer_send(es_record_producer *producer, const es_producer_record *record,
                             es_error *error);
/* Waits until all that was queued is acknowledged. */
bool es_record_producer_flush(es_record_producer *producer, es_error *error);

/* The partition that Kafka's Java client gives this key. */
int32_t es_partition_of(es_bytes key, int32_t partitions);
