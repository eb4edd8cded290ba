/* A connection to the cluster, for questions about topics and for reading outside any group.
 *
 * All of kafka/ fails with ES_ERROR_UNAVAILABLE where trying again may help, and no call blocks for
 * more than some seconds. An object is used by one thread at a time. It borrows its context and its
 * settings, which must outlive it. */
#pragma once

#include "config/settings.h"
#include "runtime/context.h"
#include "runtime/record.h"

typedef struct es_client es_client;

/* Whether librdkafka accepts the user's -X settings. */
bool es_check_properties(const es_context *context, const es_kafka_settings *kafka,
                         es_error *error);

/* Waits for a broker to answer, and else names the address, login or certificate at fault. */
es_client *es_client_connect(const es_context *context, const es_kafka_settings *kafka,
                             es_error *error);
/* The same, for long scans. */
es_client *es_client_connect_in_bulk(const es_context *context, const es_kafka_settings *kafka,
                                     es_error *error);
/* The same, for es_peek: it fetches as little as it can. */
es_client *es_client_connect_to_peek(const es_context *context, const es_kafka_settings *kafka,
                                     es_error *error);
/* The same, but a partition's end lies beyond any open transaction. */
es_client *es_client_connect_uncommitted(const es_context *context, const es_kafka_settings *kafka,
                                         es_error *error);
void es_client_free(es_client *client);

/* 0 for a topic that does not exist. */
bool es_partition_count(es_client *client, const char *topic, int32_t *count, es_error *error);

typedef struct es_offset_range {
    int64_t start; /* the first offset that retention has left */
    int64_t end;   /* the next offset to come, short of any open transaction */
} es_offset_range;

/* A partition that its topic no longer has, after being made again with fewer, is empty. */
bool es_partition_range(es_client *client, const char *topic, int32_t partition,
                        es_offset_range *range, es_error *error);

/* Sets each offset to its partition's end, with one request to each broker. */
bool es_partition_ends(es_client *client, es_partition_offset *offsets, size_t count,
                       es_error *error);

/* The same, and where that fails one by one, as es_partition_range does. */
bool es_partition_ends_or_empty(es_client *client, es_partition_offset *offsets, size_t count,
                                es_error *error);
/* Sets `found->offset` to that of the first record with this timestamp or a later one, or to a
 * negative number where there is none. */
bool es_offset_at_time(es_client *client, es_partition_offset *found, int64_t time_ms,
                       es_error *error);

/* False to stop the scan. */
typedef bool es_record_callback(void *context, const es_record *record);

/* Calls `on_record` for each record from the cursor on, until it returns false or the partition
 * ends. The cursor advances, also where the scan fails. */
bool es_scan(es_client *client, es_partition_offset *cursor, es_record_callback *on_record,
             void *context, es_error *error);

typedef void es_peek_callback(void *context, size_t index, const es_record *record);

/* Calls `on_record` with the first record at or after each of the offsets, where there is one. They
 * are of different partitions. */
bool es_peek(es_client *client, const es_partition_offset *offsets, size_t count,
             es_peek_callback *on_record, void *context, es_error *error);
