/* The state topic: following its index, putting records, and reading segments' payloads. Used by
 * one thread at a time. */
#pragma once

#include "base/json.h"
#include "config/config.h"
#include "kafka/client.h"
#include "kafka/record_producer.h"
#include "state/index.h"

typedef enum es_state_role {
    ES_STATE_OBSERVER,
    ES_STATE_WORKER,
    ES_STATE_COORDINATOR
} es_state_role;

typedef struct es_state_topic {
    const es_context *context;
    const es_config *config;
    es_window_grid grid;
    es_client *client;
    es_record_producer *producer; /* NULL for an observer */
    int32_t partitions;
    size_t max_record_bytes;
    uint32_t writer_id; /* random; it keeps the epochs of two workers apart */
    es_index index;
    int64_t index_offset;  /* the next to read */
    int64_t written_bytes; /* of keys and values */
    es_key job_key;    /* of the job record under which this process works, once it has joined */
    json_t *own_input; /* its own input record, from then on */
    json_t *input;     /* the job's, as of the last refresh; NULL where there is none */
    es_key input_key;
    bool has_no_workers;                 /* its group was seen empty, at the start */
    char group[ES_MAX_TOPIC_BYTES + 16]; /* that this process joins */
    char mark[ES_MAX_TOPIC_BYTES + 16];  /* the metadata of its commits */
} es_state_topic;

/* Connects. Close it also after a failure. */
bool es_state_topic_open(es_state_topic *state, const es_context *context, const es_config *config,
                         es_state_role role, es_error *error);
void es_state_topic_close(es_state_topic *state);
/* Keeps records and batches within the topic's max.message.bytes. */
void es_state_topic_set_limit(es_state_topic *state, int64_t max_message_bytes);

/* Brings the index up to date. Pointers into it do not outlive this, or anything that calls it. */
bool es_state_topic_refresh(es_state_topic *state, es_error *error);

/* Queues a record for the index. A value of NULL removes the key. */
bool es_state_topic_put(es_state_topic *state, const es_key *key, es_bytes value, es_error *error);
/* The same for a chunk, whose offset is set by the end of the flush unless it is being removed. */
bool es_state_topic_put_chunk(es_state_topic *state, const es_key *key, es_chunk *chunk,
                              es_bytes value, es_error *error);
bool es_state_topic_put_manifest(es_state_topic *state, const es_segment *segment, es_error *error);
/* Waits for all replicas. After a failure, any of the records may or may not arrive. */
bool es_state_topic_flush(es_state_topic *state, es_error *error);

/* Gives the bytes of the payload of the manifest with this key, which are the payload's own or in
 * `scratch`. Damage is ES_ERROR_INPUT. */
bool es_state_topic_read(es_state_topic *state, const es_key *key, const es_payload *payload,
                         es_buffer *scratch, es_bytes *bytes, es_error *error);
bool es_state_topic_read_segment(es_state_topic *state, const es_segment *segment,
                                 es_buffer *scratch, es_bytes *bytes, es_error *error);

/* For a failure to read or use a segment; it is always false. Where the segment is at fault, it is
 * reported and marked as damaged, which ends its chain before it, and the error becomes transient.
 * It refreshes the index. */
bool es_state_topic_fail_segment(es_state_topic *state, const es_segment *segment, es_error *error);
