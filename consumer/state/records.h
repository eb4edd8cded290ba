/* The keys and values of the state topic's records. docs/formats.md has their layout. */
#pragma once

#include "aggregate/window_grid.h"
#include "state/position.h"

enum { ES_STATE_FORMAT = 2, ES_MAX_KEY_BYTES = 400 };

#define ES_KEY_JOB "job/"
#define ES_KEY_INPUT "input/"
#define ES_KEY_PUBLISHED_WINDOWS "ledger"
#define ES_KEY_OWNER "owner/"
#define ES_KEY_CHAIN "chain/"
#define ES_KEY_SEGMENT "segment/"
#define ES_KEY_CHUNK "chunk/"
/* Format 1 reads this as a snapshot's manifest, finds a later format in it, and stops. */
#define ES_KEY_FORMAT "snapshot/format"

typedef struct es_key {
    char text[ES_MAX_KEY_BYTES];
} es_key;

/* Within a partition of the input, this names a record for ever. A worker gets a new epoch, above
 * all earlier ones, whenever it takes the partition over, and counts its records from 1. Its owner
 * record has the sequence 0. */
typedef struct es_record_id {
    uint64_t epoch;
    uint64_t sequence;
} es_record_id;

static inline int es_record_id_compare(es_record_id one, es_record_id other) {
    if (one.epoch != other.epoch) {
        return one.epoch < other.epoch ? -1 : 1;
    }
    return (one.sequence > other.sequence) - (one.sequence < other.sequence);
}

es_key es_key_of(const char *prefix, const char *topic, int32_t partition, es_record_id id);
/* Of a chunk, from the key of its manifest. */
es_key es_chunk_key(const es_key *manifest, size_t chunk);
bool es_key_is(const es_key *key, es_bytes bytes);

/* A key of the form PREFIX/TOPIC/PARTITION/REST. */
typedef struct es_parsed_key {
    es_key key;
    char topic[ES_MAX_TOPIC_BYTES + 1];
    int32_t partition;
    es_record_id id; /* 0 where the rest is no id */
} es_parsed_key;

bool es_key_parse(es_bytes bytes, es_parsed_key *parsed, es_error *error);

typedef struct es_chunk {
    int32_t partition;
    int64_t offset; /* -1 where it is not known */
} es_chunk;

/* A payload, and where its bytes are. */
typedef struct es_payload {
    size_t size;
    uint64_t hash;
    ES_LIST(es_chunk) chunks; /* none for a payload that is in the manifest itself */
    es_buffer bytes;          /* of such a payload, or of one that is being written */
} es_payload;

void es_payload_release(es_payload *payload);

/* The event times of a partition's records that were gone before they could be counted. */
typedef struct es_input_gap {
    es_time_range times;
    bool open; /* no event has come after it, so it may end earlier than `times` says */
    int64_t
        losses; /* that it accounts for: the position's generation, and 1 for a missing beginning */
} es_input_gap;

static inline int64_t es_losses_of(const es_position *position) {
    return position->generation + (position->start_offset > 0);
}

/* A fact about a partition: for its records between two positions, a sketch for each (group, pane)
 * that they touch. */
typedef struct es_segment {
    es_record_id id;
    bool whole;  /* else it is only announced, or was found damaged, and some chunks may exist */
    bool folded; /* it replaces others, and is in a chain only where a chain record lists it */
    uint64_t from_digest;
    uint64_t to_digest; /* of `position` */
    es_position position;
    es_buffer watermark; /* encoded; at `position` */
    es_buffer history;   /* encoded; at `position`, like the next */
    es_input_gap gap;
    es_time_range panes;    /* holds the start of each of its panes */
    int64_t median_pane_ms; /* the panes up to this one are at least half of the payload */
    int64_t expired_before; /* the panes before this were left out */
    es_time_range lost;     /* where format 1 had lost panes; nearly always empty */
    int64_t written_ms;
    es_payload payload;
} es_segment;

/* An empty one that leads to the position. */
es_segment *es_segment_new(uint64_t from_digest, const es_position *position, es_error *error);
void es_segment_free(es_segment *segment);

static inline es_key es_segment_key(const es_segment *segment) {
    return es_key_of(ES_KEY_SEGMENT, segment->position.topic, segment->position.partition,
                     segment->id);
}

/* Sets the payload's size and hash, and the times of the panes, from `payload.bytes`. */
bool es_segment_describe_payload(es_segment *segment, const es_window_grid *grid, es_error *error);
void es_segment_encode(const es_segment *segment, const es_key *key, es_buffer *out);
/* The bytes need not be trusted, here and below. */
es_segment *es_segment_decode(const es_parsed_key *key, es_bytes bytes, es_error *error);

/* An owner's word on which segments make up the partition's chain. */
typedef struct es_chain_record {
    es_record_id id;
    es_record_id spare; /* an earlier segment from the start, in case the first is damaged; or 0 */
    ES_LIST(es_record_id) links;
} es_chain_record;

void es_chain_record_encode(const es_chain_record *record, const es_key *key, es_buffer *out);
/* Release `links` also after a failure. */
bool es_chain_record_decode(es_chain_record *record, const es_parsed_key *key, es_bytes bytes,
                            es_error *error);

/* Fails with ES_ERROR_VERSION for a format that this release does not read. */
bool es_check_state_format(int64_t format, es_error *error);
