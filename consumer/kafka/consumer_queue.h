/* Taking messages from a consumer's queue, so that the queue can be short and still never run dry.
 *
 * A queued message takes about 400 bytes. Before 2.2, librdkafka stops fetching when the queue is
 * full, and looks again only after a second, or when it has anything else to do with that broker.
 * So once a full queue has drained by half, the brokers get an offset request, whose answer is not
 * awaited. */
#pragma once

#include "runtime/names.h"

#include <librdkafka/rdkafka.h>

/* Few enough to stay in the cache from being taken until being destroyed. */
enum { ES_POLL_MESSAGES = 1024 };

typedef struct es_consumer_queue {
    rd_kafka_t *kafka;
    rd_kafka_queue_t *queue;
    rd_kafka_topic_partition_list_t *assigned; /* owned; NULL for none */
    double max_messages;
    double max_bytes;
    double message_bytes; /* the mean of the last that were taken */
    bool was_full;
} es_consumer_queue;

/* Keeps fetches small, and shortens the back-off after a full queue where librdkafka has a setting
 * for it. The user's NAME=VALUE properties take precedence. */
void es_consumer_queue_configure(rd_kafka_conf_t *conf, const es_names *properties);
es_consumer_queue es_consumer_queue_of(rd_kafka_t *kafka);
void es_consumer_queue_release(es_consumer_queue *consumer);
/* Takes over the list. */
void es_consumer_queue_assign(es_consumer_queue *consumer,
                              rd_kafka_topic_partition_list_t *partitions);

/* Waits only while there is no message at all. Returns how many were taken. */
size_t es_consumer_queue_take(es_consumer_queue *consumer, int timeout_ms,
                              rd_kafka_message_t *messages[ES_POLL_MESSAGES]);
