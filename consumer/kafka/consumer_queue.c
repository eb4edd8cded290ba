#include "kafka/consumer_queue.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BACKOFF_VERSION = 0x020200ff, BACKOFF_MS = 5, TAKEN_BYTES = 1 << 20, WAKE_TIMEOUT_MS = 1 };

static double number_of(const rd_kafka_conf_t *conf, const char *property) {
    char text[32] = "";
    size_t size = sizeof text;
    rd_kafka_conf_get(conf, property, text, &size);
    return strtod(text, NULL);
}

static void set_unless_given(rd_kafka_conf_t *conf, const es_names *properties,
                             const char *property, double value) {
    const size_t length = strlen(property);
    for (size_t i = 0; i < properties->count; i++) {
        if (strncmp(properties->items[i], property, length) == 0 &&
            properties->items[i][length] == '=') {
            return;
        }
    }
    char text[32];
    snprintf(text, sizeof text, "%.0f", value);
    rd_kafka_conf_set(conf, property, text, NULL, 0);
}

void es_consumer_queue_configure(rd_kafka_conf_t *conf, const es_names *properties) {
    /* The least that librdkafka allows. A larger batch still comes whole. */
    set_unless_given(conf, properties, "fetch.max.bytes", number_of(conf, "message.max.bytes"));
    if (rd_kafka_version() >= BACKOFF_VERSION) {
        set_unless_given(conf, properties, "fetch.queue.backoff.ms", BACKOFF_MS);
    }
}

es_consumer_queue es_consumer_queue_of(rd_kafka_t *kafka) {
    const rd_kafka_conf_t *conf = rd_kafka_conf(kafka);
    return (es_consumer_queue){kafka, rd_kafka_queue_get_consumer(kafka),
                               .max_messages = number_of(conf, "queued.min.messages"),
                               .max_bytes = 1024 * number_of(conf, "queued.max.messages.kbytes")};
}

void es_consumer_queue_release(es_consumer_queue *consumer) {
    es_consumer_queue_assign(consumer, NULL);
    if (consumer->queue) {
        rd_kafka_queue_destroy(consumer->queue);
        consumer->queue = NULL;
    }
}

void es_consumer_queue_assign(es_consumer_queue *consumer,
                              rd_kafka_topic_partition_list_t *partitions) {
    if (consumer->assigned) {
        rd_kafka_topic_partition_list_destroy(consumer->assigned);
    }
    consumer->assigned = partitions;
}

static void wake_fetchers(const es_consumer_queue *consumer) {
    rd_kafka_topic_partition_list_t *list = consumer->assigned;
    if (list && list->cnt && rd_kafka_version() < BACKOFF_VERSION) {
        for (int i = 0; i < list->cnt; i++) {
            list->elems[i].offset = RD_KAFKA_OFFSET_END;
        }
        rd_kafka_offsets_for_times(consumer->kafka, list, WAKE_TIMEOUT_MS);
    }
}

static void keep_fetching(es_consumer_queue *consumer, double queued) {
    const double fill = fmax(queued / consumer->max_messages,
                             queued * consumer->message_bytes / consumer->max_bytes);
    if (consumer->was_full && fill < 0.5) {
        wake_fetchers(consumer);
    }
    /* The bytes are only a guess, so nearly full counts too. */
    consumer->was_full = fill > 0.8 || (consumer->was_full && fill >= 0.5);
}

size_t es_consumer_queue_take(es_consumer_queue *consumer, int timeout_ms,
                              rd_kafka_message_t *messages[ES_POLL_MESSAGES]) {
    const double queued = (double)rd_kafka_queue_length(consumer->queue);
    keep_fetching(consumer, queued);
    const double wanted =
        fmin(fmin(queued, ES_POLL_MESSAGES), TAKEN_BYTES / (consumer->message_bytes + 1));
    const ssize_t got = rd_kafka_consume_batch_queue(consumer->queue, queued > 0 ? 0 : timeout_ms,
                                                     messages, (size_t)fmax(1, wanted));
    size_t bytes = 0;
    size_t records = 0;
    for (ssize_t i = 0; i < got; i++) {
        bytes += messages[i]->err ? 0 : messages[i]->len;
        records += !messages[i]->err;
    }
    consumer->message_bytes = records ? (double)bytes / (double)records : consumer->message_bytes;
    return got > 0 ? (size_t)got : 0;
}
