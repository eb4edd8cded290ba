#pragma once

#include "base/bytes.h"

/* `data` is NULL for Kafka's null, which differs from no bytes. */
typedef struct es_bytes {
    const uint8_t *data;
    size_t size;
} es_bytes;

static inline es_bytes es_bytes_of(const char *text) {
    return (es_bytes){(const uint8_t *)text, strlen(text)};
}

typedef struct es_header {
    const char *name;
    es_bytes value;
} es_header;

/* A record that was read. It borrows from the client that read it. */
typedef struct es_record {
    const char *topic;
    int32_t partition;
    int64_t offset;
    es_bytes key;
    es_bytes value;
    void *message;
} es_record;

/* In epoch milliseconds, or -1. */
int64_t es_record_timestamp(const es_record *record);
/* False past the last. */
bool es_record_header(const es_record *record, size_t index, es_header *header);

/* A partition, and an offset in it. */
typedef struct es_place {
    const char *topic;
    int32_t partition;
    int64_t offset;
} es_place;
