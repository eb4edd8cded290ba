/* The state topic. Used by one thread at a time. */
#pragma once

#include "config/config.h"
#include "kafka/client.h"
#include "kafka/record_producer.h"
#include "state/index.h"

typedef struct es_state_topic {
    const es_context *context;
    const es_config *config;
    es_client *client;
    es_record_producer *producer; /* NULL for a store that is only read */
    int32_t partitions;
    es_index index;
    int64_t index_offset;  /* the next to read */
    int64_t written_bytes; /* of payloads */
    es_key job_record;     /* the one under which this process works, once it has joined */
} es_state_topic;

/* Connects. Close the store also after a failure. */
bool es_state_topic_open(es_state_topic *store, const es_context *context, const es_config *config,
                         bool writable, es_error *error);
void es_state_topic_close(es_state_topic *store);

/* Brings the index up to date. */
bool es_state_topic_refresh(es_state_topic *store, es_error *error);

/* Queues a record for the index. A value of NULL removes the key. */
bool es_state_topic_put(es_state_topic *store, const es_key *key, es_bytes value, es_error *error);

/* Writes a snapshot, and removes those that it makes obsolete. After a failure, call it again. */
bool es_state_topic_publish(es_state_topic *store, const es_position *position, es_bytes sketch,
                            es_error *error);

/* Writes closed panes, before the snapshot at this position, which lacks them. */
bool es_state_topic_archive(es_state_topic *store, const es_position *position, es_pane_range panes,
                            es_bytes encoded_panes, es_error *error);
/* Removes the archives that end by this time. */
bool es_state_topic_expire(es_state_topic *store, int64_t before_ms, es_error *error);

/* Removes the snapshots that a whole one at this position makes obsolete. */
bool es_state_topic_remove_obsolete(es_state_topic *store, const es_position *stored,
                                    es_error *error);

/* A snapshot that was read. Its manifest has no chunks. */
typedef struct es_snapshot {
    es_manifest manifest;
    es_buffer payload; /* empty where there is no snapshot */
} es_snapshot;

/* Reads the partition's furthest sound snapshot into `snapshot`, if there is one that is ahead of
 * `beyond`, which may be NULL. Damaged ones on the way are discarded. */
bool es_state_topic_fetch(es_state_topic *store, const char *topic, int32_t partition,
                          const es_position *beyond, es_snapshot *snapshot, es_error *error);
/* The same for an archive with the partition's panes at this time. */
bool es_state_topic_fetch_archive(es_state_topic *store, const es_position *of, int64_t time_ms,
                                  es_snapshot *archive, es_error *error);
/* Reports a snapshot as damaged, and takes it off the list, whereupon its worker writes it anew. */
bool es_state_topic_discard(es_state_topic *store, const es_manifest *manifest, const char *cause,
                            es_error *error);
