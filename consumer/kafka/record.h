#pragma once

#include "runtime/record.h"

/* Of a record that a client here has read: epoch milliseconds, or -1. */
int64_t es_record_timestamp(const es_record *record);

/* A partition, and an offset in it. */
typedef struct es_partition_offset {
    const char *topic;
    int32_t partition;
    int64_t offset;
} es_partition_offset;
