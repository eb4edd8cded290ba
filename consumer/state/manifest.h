/* What a snapshot says of its partition, and where its bytes are. docs/formats.md has the records.
 */
#pragma once

#include "base/json.h"
#include "runtime/record.h"

enum {
    ES_CHUNK_BYTES = 512 << 10,
    ES_MAX_KEY_BYTES = 400,
};

/* A record that was read, by which to tell later whether the log is still the same one. */
typedef struct es_record_checksum {
    int64_t offset; /* -1 for none */
    uint64_t hash;
} es_record_checksum;

/* How far a partition has been read, and what was in it. */
typedef struct es_position {
    char topic[ES_MAX_TOPIC_BYTES + 1];
    int32_t partition;
    /* How many losses of input were accepted. Offsets can start again after one. */
    int64_t generation;
    int64_t next_offset;
    int64_t start_offset; /* above 0 where the beginning was gone when the job began */
    int64_t events;
    int64_t rejected;
    int64_t skipped;
    int64_t late;
    int64_t lost_changes; /* among the rejected: those that changed the graph without saying how */
    es_record_checksum first;
    es_record_checksum last;
    char loss[240]; /* the last that was accepted, in words */
} es_position;

es_position es_position_at_start(const char *topic, int32_t partition);
bool es_position_is_of(const es_position *position, const char *topic, int32_t partition);
/* For two positions in one partition: below, at or above 0 as `one` is behind, level or ahead. */
int es_position_compare(const es_position *one, const es_position *other);

typedef struct es_chunk {
    int32_t partition;
    int64_t offset; /* -1 until it is written */
} es_chunk;

/* The time of which an archive holds all of its partition's panes. Empty for a snapshot. */
typedef struct es_pane_range {
    int64_t from_ms;
    int64_t to_ms;
} es_pane_range;

typedef struct es_manifest {
    es_position position;
    es_pane_range panes;
    uint64_t sketch_bytes;
    uint64_t payload_bytes; /* the sketch, compressed */
    uint64_t payload_hash;
    uint64_t digest; /* of all the above */
    int64_t written_ms;
    es_chunk *chunks; /* owned */
} es_manifest;

static inline size_t es_chunk_count(const es_manifest *manifest) {
    return (manifest->payload_bytes + ES_CHUNK_BYTES - 1) / ES_CHUNK_BYTES;
}

/* An archive holds closed panes. It is stored as a snapshot is, but no later one replaces it. */
static inline bool es_is_archive(const es_manifest *manifest) {
    return manifest->panes.from_ms < manifest->panes.to_ms;
}

static inline bool es_archive_holds(const es_manifest *manifest, const char *topic,
                                    int32_t partition, int64_t time_ms) {
    return manifest->panes.from_ms <= time_ms && time_ms < manifest->panes.to_ms &&
           es_position_is_of(&manifest->position, topic, partition);
}

/* Sets the digest. */
bool es_manifest_seal(es_manifest *manifest, es_error *error);
/* JSON. Release with free(). */
char *es_manifest_encode(const es_manifest *manifest, es_error *error);
/* The bytes need not be trusted. */
bool es_manifest_decode(es_manifest *manifest, es_bytes bytes, es_error *error);
void es_manifest_release(es_manifest *manifest);

typedef struct es_key {
    char text[ES_MAX_KEY_BYTES];
} es_key;

#define ES_KEY_JOB "job/"
#define ES_KEY_WRITING "writing/"
#define ES_KEY_SNAPSHOT "snapshot/"
#define ES_KEY_CHUNK "chunk/"
#define ES_KEY_PUBLISHED_WINDOWS "ledger"

/* Keys hold the offset and the digest. Two writers of one key are writing the same bytes. */
es_key es_manifest_key(const es_manifest *manifest, const char *prefix);
es_key es_chunk_key(const es_manifest *manifest, size_t chunk);
bool es_key_is(const es_key *key, es_bytes bytes);

/* Fills in the manifest's sizes and hash, and seals it. */
bool es_payload_pack(es_bytes sketch, es_buffer *payload, es_manifest *manifest, es_error *error);
bool es_payload_check(const es_buffer *payload, const es_manifest *manifest, es_error *error);
/* Replaces what `sketch` holds. Damage is ES_ERROR_INPUT. */
bool es_payload_unpack(const es_buffer *payload, const es_manifest *manifest, es_buffer *sketch,
                       es_error *error);
