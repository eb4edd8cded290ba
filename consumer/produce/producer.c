/* Chooses each edge's partition and timestamp, and sends edges singly or packed into batches. */
#include "produce/producer.h"

#include "input/messages/registry.h"
#include "kafka/admin.h"
#include "kafka/record_producer.h"
#include "produce/encoder.h"
#include "runtime/clock.h"
#include "runtime/number_text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_PACK_BYTES = 256 << 10, DEFAULT_PARTITIONS = 8 };

/* From Kafka 4 on, brokers refuse a timestamp that is more than an hour ahead. */
enum { MAX_AHEAD_MS = 55 * 60000 };

/* Whether records get their events' times as timestamps. Kafka deletes records by timestamp, and
 * refuses some timestamps. */
typedef struct timestamp_policy {
    const es_context *context;
    bool use_event_time;
    int64_t retained_from_ms; /* retention soon removes a record that is older */
    int64_t latest_ms;        /* that brokers were last known to accept */
    bool warned_of_age;
    bool warned_of_range;
} timestamp_policy;

typedef struct pack {
    es_buffer bodies;
    size_t count;
    int64_t bytes;
    int64_t timestamp_ms; /* of its last event */
} pack;

struct es_producer {
    const es_produce_settings *settings;
    es_edge_encoder *encoder;
    es_avro_frame frame;
    timestamp_policy timestamps;
    es_record_producer *sender;
    pack *packs; /* one for each partition */
    int32_t partitions;
    int64_t bytes;
    es_buffer key;
    es_buffer message;
};

/* The settings for a topic that is to be created, or NULL. */
static const es_topic_tuning *timestamp_topic_config(const es_produce_settings *settings) {
    static const es_topic_tuning keep_all[] = {
        {"retention.ms", "-1", "events with old timestamps are deleted soon after they are sent"},
        {NULL}};
    return settings->use_event_time ? keep_all : NULL;
}

static timestamp_policy timestamp_policy_for(const es_context *context,
                                             const es_produce_settings *settings,
                                             es_client *client) {
    timestamp_policy policy = {context, settings->use_event_time};
    es_topic_config described;
    if (policy.use_event_time && es_describe_topic(client, settings->topic, &described) &&
        described.deletes && described.retention_ms >= 0) {
        policy.retained_from_ms = es_epoch_ms() - described.retention_ms;
    }
    if (policy.use_event_time && settings->pack > 1) {
        es_log(context, ES_LOG_INFO,
               "a packed message has the timestamp of its last edge; for each edge's own time, "
               "read it with --time-field time");
    }
    return policy;
}

/* A record's timestamp, or 0 for the present. */
static int64_t timestamp_for_event(timestamp_policy *policy, int64_t time_ms) {
    if (!policy->use_event_time) {
        return 0;
    }
    if (time_ms > policy->latest_ms) {
        policy->latest_ms = es_epoch_ms() + MAX_AHEAD_MS;
    }
    const bool possible = time_ms > 0 && time_ms <= policy->latest_ms;
    if (!possible && !policy->warned_of_range) {
        policy->warned_of_range = true;
        es_log(policy->context, ES_LOG_WARNING,
               "a time that is empty, not after 1970 or far ahead cannot be a record's timestamp, "
               "so such records get the present; for the edges' own times, read them with "
               "--time-field time");
    }
    if (possible && time_ms < policy->retained_from_ms && !policy->warned_of_age) {
        policy->warned_of_age = true;
        es_log(policy->context, ES_LOG_WARNING,
               "a record is dated %s, before what the topic retains, and may be deleted within "
               "minutes; set the topic's retention.ms to -1, or pass --record-time now",
               es_time_text(time_ms).text);
    }
    return possible ? time_ms : 0;
}

static bool find_topic(es_producer *producer, const es_context *context,
                       const es_kafka_settings *kafka, es_error *error) {
    const es_produce_settings *settings = producer->settings;
    const es_topic_spec plan = {
        .name = settings->topic,
        .partitions = settings->partitions ? (int32_t)settings->partitions : DEFAULT_PARTITIONS,
        .tuning = timestamp_topic_config(settings),
    };
    es_client *client = es_client_connect(context, kafka, error);
    const bool done = client && es_ensure_topics(client, &plan, 1, error) &&
                      es_partition_count(client, plan.name, &producer->partitions, error);
    if (done) {
        producer->timestamps = timestamp_policy_for(context, settings, client);
    }
    es_client_free(client);
    if (done && settings->partitions && settings->partitions != producer->partitions) {
        es_log(context, ES_LOG_WARNING, "the topic %s exists, and keeps its %d partitions",
               plan.name, producer->partitions);
    }
    return done;
}

/* A batch is no version of an edge, so it has a subject of its own. */
static bool find_frame(es_producer *producer, const es_context *context,
                       const es_registry_settings *registry, es_error *error) {
    const bool packed = producer->settings->pack > 1;
    char subject[300];
    snprintf(subject, sizeof subject, "%s-%s", producer->settings->topic,
             packed ? "edgesketch.EdgeBatch" : "value");
    return es_frame_for_schema(context, registry, packed ? es_edge_batch_schema : es_edge_schema,
                               subject, &producer->frame, error);
}

es_producer *es_producer_new(const es_context *context, const es_kafka_settings *kafka,
                             const es_registry_settings *registry,
                             const es_produce_settings *settings, es_error *error) {
    es_producer *producer = es_allocate(1, sizeof *producer, error);
    if (!producer) {
        return NULL;
    }
    producer->settings = settings;
    if (find_frame(producer, context, registry, error) &&
        find_topic(producer, context, kafka, error)) {
        producer->packs = es_allocate((size_t)producer->partitions, sizeof(pack), error);
    }
    producer->encoder = producer->packs ? es_edge_encoder_new(error) : NULL;
    producer->sender =
        producer->encoder ? es_record_producer_new(context, kafka, ES_SEND_BULK, error) : NULL;
    if (!producer->sender) {
        es_producer_free(producer);
        return NULL;
    }
    return producer;
}

void es_producer_free(es_producer *producer) {
    if (!producer) {
        return;
    }
    for (int32_t partition = 0; producer->packs && partition < producer->partitions; partition++) {
        es_buffer_release(&producer->packs[partition].bodies);
    }
    free(producer->packs);
    es_record_producer_free(producer->sender);
    es_edge_encoder_free(producer->encoder);
    es_buffer_release(&producer->key);
    es_buffer_release(&producer->message);
    free(producer);
}

static es_id id_as_text(es_id id, char digits[24]) {
    return id.text ? id : es_id_text(digits, (size_t)snprintf(digits, 24, "%" PRId64, id.integer));
}

/* Both ids as text, the lesser first, so that a pair's two directions also stay together and the
 * partitions' pair samples do not overlap. */
static void put_key(es_buffer *key, const es_event *event) {
    char digits[2][24];
    const es_id ids[] = {id_as_text(event->src, digits[0]), id_as_text(event->dst, digits[1])};
    const size_t shared = ids[0].length < ids[1].length ? ids[0].length : ids[1].length;
    const int order = memcmp(ids[0].text, ids[1].text, shared);
    const size_t first = order ? order > 0 : ids[0].length > ids[1].length;
    key->size = 0;
    es_put_bytes(key, ids[first].text, ids[first].length);
    es_put_bytes(key, " ", 1);
    es_put_bytes(key, ids[!first].text, ids[!first].length);
}

static bool send_pack(es_producer *producer, int32_t partition, es_error *error) {
    pack *edges = &producer->packs[partition];
    const bool keyed = producer->settings->pack == 1;
    if (!es_encode_message(&producer->frame, &edges->bodies, keyed ? 0 : edges->count,
                           &producer->message, error)) {
        return false;
    }
    const es_producer_record record = {
        .topic = producer->settings->topic,
        .partition = partition,
        .key = {keyed ? producer->key.data : NULL, keyed ? producer->key.size : 0},
        .value = {producer->message.data, producer->message.size},
        .timestamp_ms = edges->timestamp_ms,
    };
    edges->bodies.size = 0;
    edges->count = 0;
    return es_record_producer_send(producer->sender, &record, error);
}

bool es_producer_add(es_producer *producer, const es_event *event, es_error *error) {
    put_key(&producer->key, event);
    if (!es_buffer_check(&producer->key, error)) {
        return false;
    }
    const int32_t partition =
        es_partition_of((es_bytes){producer->key.data, producer->key.size}, producer->partitions);
    pack *edges = &producer->packs[partition];
    const size_t before = edges->bodies.size;
    if (!es_encode_edge(producer->encoder, event, &edges->bodies, error)) {
        return false;
    }
    edges->timestamp_ms = timestamp_for_event(&producer->timestamps, event->time_ms);
    edges->bytes += (int64_t)(edges->bodies.size - before);
    producer->bytes = edges->bytes > producer->bytes ? edges->bytes : producer->bytes;
    const bool full =
        ++edges->count == (size_t)producer->settings->pack || edges->bodies.size >= MAX_PACK_BYTES;
    return !full || send_pack(producer, partition, error);
}

bool es_producer_flush(es_producer *producer, es_error *error) {
    for (int32_t partition = 0; partition < producer->partitions; partition++) {
        if (producer->packs[partition].count && !send_pack(producer, partition, error)) {
            return false;
        }
    }
    return es_record_producer_flush(producer->sender, error);
}

int32_t es_producer_partitions(const es_producer *producer) {
    return producer->partitions;
}

int64_t es_producer_bytes(const es_producer *producer) {
    return producer->bytes;
}

void es_producer_reset_bytes(es_producer *producer) {
    producer->bytes = 0;
    for (int32_t partition = 0; partition < producer->partitions; partition++) {
        producer->packs[partition].bytes = 0;
    }
}
