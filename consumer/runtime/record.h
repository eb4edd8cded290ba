/* A Kafka record, apart from whichever client has read it. */
#pragma once

#include "base/bytes.h"

enum { ES_MAX_TOPIC_BYTES = 249 };

/* By topic, and then by number. */
static inline int es_partition_order(const char *topic, int32_t partition, const char *other_topic,
                                     int32_t other_partition) {
    const int order = strcmp(topic, other_topic);
    return order ? order : (partition > other_partition) - (partition < other_partition);
}

/* A partition, and an offset in it. */
typedef struct es_partition_offset {
    const char *topic;
    int32_t partition;
    int64_t offset;
} es_partition_offset;

/* `data` is NULL for Kafka's null, which differs from no bytes. */
typedef struct es_bytes {
    const uint8_t *data;
    size_t size;
} es_bytes;

static inline es_bytes es_bytes_of(const char *text) {
    return (es_bytes){(const uint8_t *)text, strlen(text)};
}

/* A varint size, and then the bytes. */
static inline void es_put_sized(es_buffer *out, es_bytes bytes) {
    es_put_varint(out, bytes.size);
    es_put_bytes(out, bytes.data, bytes.size);
}

static inline es_bytes es_get_sized(es_reader *in) {
    const uint64_t size = es_get_varint(in);
    const uint8_t *data = es_get_bytes(in, size);
    return (es_bytes){data, data ? size : 0};
}

typedef struct es_header {
    const char *name;
    es_bytes value;
} es_header;

/* Headers are parsed only when asked for, which most readers never do. False past the last. */
typedef bool es_header_reader(void *message, size_t index, es_header *header);

/* It borrows from the client that read it. */
typedef struct es_record {
    const char *topic;
    int32_t partition;
    int64_t offset;
    int64_t timestamp_ms; /* negative where there is none */
    es_bytes key;
    es_bytes value;
    void *message;
    es_header_reader *read_header;
} es_record;

static inline bool es_record_header(const es_record *record, size_t index, es_header *header) {
    return record->read_header && record->read_header(record->message, index, header);
}

/* The last of this name. */
static inline bool es_record_find_header(const es_record *record, const char *name,
                                         es_header *found) {
    bool any = false;
    es_header header;
    for (size_t i = 0; es_record_header(record, i, &header); i++) {
        if (strcmp(header.name, name) == 0) {
            *found = header;
            any = true;
        }
    }
    return any;
}
