/* Whether a partition's log still continues what a snapshot has counted, and what to do if not.
 * Only es_check_log asks the brokers. */
#pragma once

#include "kafka/client.h"
#include "state/manifest.h"

typedef enum es_checksum_match {
    ES_CHECKSUM_UNKNOWN, /* there is no record checksum, or retention or compaction has removed it
                          */
    ES_CHECKSUM_SAME,
    ES_CHECKSUM_DIFFERS, /* another record has its offset, or the log ends before it */
} es_checksum_match;

typedef struct es_log_check {
    es_offset_range span;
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

/* Moves the position past the break, with a new generation and the loss in words. */
void es_accept_input_loss(es_position *position, const es_log_check *check, es_input_loss kind);

/* Looks at the partition's log, for es_find_input_loss. */
bool es_check_log(es_client *client, const es_position *position, es_log_check *check,
                  es_error *error);
