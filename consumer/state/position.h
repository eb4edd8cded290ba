/* How far a partition has been read, and what was in it up to there. */
#pragma once

#include "runtime/record.h"

/* Counts are held to this, so that those of all partitions can be added up. */
#define ES_MAX_COUNT (INT64_C(1) << 52)
#define ES_MAX_OFFSET (INT64_C(1) << 62)

/* Of a record that was read, by which to tell later whether the log is still the same one. */
typedef struct es_record_checksum {
    int64_t offset; /* -1 for none */
    uint64_t hash;
} es_record_checksum;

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

/* The digest of the place before all records. */
#define ES_START_DIGEST UINT64_C(0)

/* A hash of all but the topic and the partition. Whoever reads the same records gets the same one,
 * so it tells which segments are adjacent. */
uint64_t es_position_digest(const es_position *position);

/* These too leave out the topic and the partition. */
void es_put_position(es_buffer *out, const es_position *position);
void es_get_position(es_reader *in, es_position *position);
