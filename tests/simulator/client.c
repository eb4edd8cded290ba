/* Stands in for kafka/client.c and kafka/admin.c. */
#include "input.h"
#include "kafka/admin.h"
#include "log.h"

#include <stdlib.h>

/* It has no state, but one that is not freed is found as a leak. */
struct es_client {
    char unused;
};

es_client *es_client_connect(const es_context *context, const es_kafka_settings *kafka,
                             es_error *error) {
    (void)context;
    (void)kafka;
    return es_allocate(1, sizeof(es_client), error);
}

es_client *es_client_connect_to_peek(const es_context *context, const es_kafka_settings *kafka,
                                     es_error *error) {
    return es_client_connect(context, kafka, error);
}

void es_client_free(es_client *client) {
    free(client);
}

static bool is_input(const char *topic) {
    return strcmp(topic, INPUT_TOPIC) == 0;
}

bool es_partition_count(es_client *client, const char *topic, int32_t *count, es_error *error) {
    (void)client;
    const bool reached = reach_cluster(error);
    *count = strcmp(topic, STATE_TOPIC) == 0 ? sim.plan.state_partitions : 1;
    *count = is_input(topic) ? sim.partitions : *count;
    return reached;
}

static es_offset_range range_of(const char *topic, int32_t partition) {
    return is_input(topic)
               ? input_range(partition)
               : (es_offset_range){0, (int64_t)es_list_count(log_partition(topic, partition))};
}

bool es_partition_range(es_client *client, const char *topic, int32_t partition,
                        es_offset_range *range, es_error *error) {
    (void)client;
    const bool reached = reach_cluster(error);
    *range = range_of(topic, partition);
    return reached;
}

bool es_partition_ends_or_empty(es_client *client, es_partition_offset *offsets, size_t count,
                                es_error *error) {
    (void)client;
    const bool reached = !count || reach_cluster(error);
    for (size_t i = 0; reached && i < count; i++) {
        offsets[i].offset = range_of(offsets[i].topic, offsets[i].partition).end;
    }
    return reached;
}

/* False where the offset has no record. */
static bool fetch(es_partition_offset place, es_record *record) {
    if (is_input(place.topic)) {
        return input_fetch(place.partition, place.offset, record);
    }
    const log_record *stored = &log_partition(place.topic, place.partition)->items[place.offset];
    *record = (es_record){place.topic, place.partition,          place.offset,
                          -1,          es_bytes_of(stored->key), stored->value};
    return !stored->compacted;
}

/* The log can grow and be compacted between two fetches. */
bool es_scan(es_client *client, es_partition_offset *cursor, es_record_callback *on_record,
             void *context, es_error *error) {
    (void)client;
    while (reach_cluster(error)) {
        const es_offset_range range = range_of(cursor->topic, cursor->partition);
        if (cursor->offset < range.start || cursor->offset > range.end) {
            return es_fail(error, ES_ERROR_UNAVAILABLE, "the offset is out of range");
        }
        const int64_t end = one_in(2) ? range.end : random_between(cursor->offset, range.end);
        while (cursor->offset < end) {
            es_record record;
            const bool found = fetch(*cursor, &record);
            cursor->offset++;
            if (found && !on_record(context, &record)) {
                return true;
            }
        }
        if (end == range.end) {
            return true;
        }
    }
    return false;
}

bool es_peek(es_client *client, const es_partition_offset *offsets, size_t count,
             es_peek_callback *on_record, void *context, es_error *error) {
    (void)client;
    const bool reached = !count || reach_cluster(error);
    for (size_t i = 0; reached && i < count; i++) {
        es_record record;
        if (fetch(offsets[i], &record)) {
            on_record(context, i, &record);
        }
    }
    return reached;
}

bool es_ensure_topics(es_client *client, const es_topic_spec *specs, size_t count,
                      es_error *error) {
    (void)client;
    (void)specs;
    (void)count;
    return reach_cluster(error);
}

bool es_describe_topic(es_client *client, const char *topic, es_topic_config *described) {
    (void)client;
    *described =
        (es_topic_config){!is_input(topic), is_input(topic), -1, sim.plan.max_message_bytes};
    return !sim.plan.hides_limit;
}

bool es_describe_group(es_client *client, const char *name, es_group_description *group,
                       es_error *error) {
    (void)client;
    (void)name;
    *group = (es_group_description){0};
    return reach_cluster(error);
}
