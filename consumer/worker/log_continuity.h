/* Whether a partition's log still continues what has been counted, and what to do if not. Only the
 * last two functions ask the brokers. */
#pragma once

#include "kafka/client.h"
#include "state/position.h"

typedef enum es_checksum_match {
    ES_CHECKSUM_UNKNOWN, /* there is no record checksum, or retention or compaction has removed it
                          */
    ES_CHECKSUM_SAME,
    ES_CHECKSUM_DIFFERS, /* another record has its offset, or the log ends before it */
} es_checksum_match;

typedef struct es_log_check {
    es_offset_range range;
    es_checksum_match first;
    es_checksum_match last;
} es_log_check;

typedef enum es_input_loss {
    ES_LOST_NOTHING,
    ES_LOST_TO_RETENTION,  /* records were removed before they were read */
    ES_LOST_TO_TRUNCATION, /* records that were read are gone from the end */
    ES_LOST_WITH_TOPIC,    /* nothing that was read is there any more */
} es_input_loss;

es_record_checksum es_record_checksum_of(const es_record *record);
es_input_loss es_find_input_loss(const es_position *position, const es_log_check *check);

/* Moves the position past the loss, with a new generation and the loss in words. */
void es_accept_input_loss(es_position *position, const es_log_check *check, es_input_loss kind);

/* Looks at the partition's log, for es_find_input_loss. */
bool es_check_log(es_client *client, const es_position *position, es_log_check *check,
                  es_error *error);

typedef struct es_log_query {
    const es_position *position; /* NULL to ask nothing */
    bool replaced; /* the log was truncated or made again, and no longer leads there */
} es_log_query;

/* The same question for many partitions, with a few requests for all of them. */
bool es_find_replaced_logs(es_client *client, es_client *peek_client, es_log_query *queries,
                           size_t count, es_error *error);
