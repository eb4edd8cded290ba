/* The input topic, and the exact graph of any part of it. All records are made at the start, and
 * each appears at its time. */
#pragma once

#include "kafka/client.h"
#include "simulation.h"

typedef enum record_kind {
    COUNTED,
    LATE,
    MALFORMED,
    TOMBSTONE,
    MARKER, /* of a transaction: an offset without a record */
} record_kind;

typedef struct input_record {
    record_kind kind;
    int64_t appears_ms;
    int64_t written_ms; /* its timestamp */
    es_event event;
    uint64_t fingerprint;
    size_t text_start;
    size_t text_size;
    bool on_rejected_topic;
} input_record;

void input_generate(void);
void input_release(void);

es_offset_range input_range(int32_t partition);
/* The end that the partition has once all records have appeared. */
int64_t input_final_end(int32_t partition);
input_record *input_record_at(int32_t partition, int64_t offset);
/* False for a marker, and for a record that is deleted. */
bool input_fetch(int32_t partition, int64_t offset, es_record *record);
void input_delete_before(int32_t partition, int64_t offset);

typedef struct exact_graph {
    int64_t events; /* in the range, like the fingerprint */
    uint64_t fingerprint;
    int64_t rejected;
    int64_t skipped;
    int64_t late;
    int64_t missing_on_rejected_topic;
} exact_graph;

/* Adds the partition's records before the offset. */
void input_add_exact(exact_graph *graph, int32_t partition, int64_t next_offset,
                     es_time_range range);
/* The latest watermark that any partition ends with. */
int64_t input_final_watermark(void);
