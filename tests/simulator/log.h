/* The partitions of the state and output topics, in memory. */
#pragma once

#include "runtime/list.h"
#include "simulation.h"

enum { MOST_STATE_PARTITIONS = 4 };

typedef struct log_record {
    bool is_report; /* else it is for the state topic */
    int32_t partition;
    char *key; /* owns the value too */
    uint64_t key_hash;
    es_bytes value;
    int64_t due_ms; /* 0 unless it was delayed */
    int64_t appended_ms;
    bool superseded;
    bool compacted;
} log_record;

/* A record's offset is its index. */
typedef ES_LIST(log_record) log_records;

/* Copies the key and the value. */
log_record log_record_of(const char *topic, int32_t partition, es_bytes key, es_bytes value);
const log_records *log_partition(const char *topic, int32_t partition);
/* The latest record of this key in a partition of the state topic, or NULL. */
const log_record *log_find(int32_t partition, const char *key);

/* These two take the record over. The first gives its offset. */
int64_t log_append(log_record record);
void log_delay(log_record record, int64_t due_ms);
/* Appends the delayed records that are due. False once none is left. */
bool log_deliver_delayed(void);

/* Compacts a partition of the state topic up to some offset. */
void log_compact(void);
/* Changes a byte of some chunk. */
void log_corrupt(void);
void log_clear(void);
