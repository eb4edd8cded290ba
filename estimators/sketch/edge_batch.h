/* The inside of es_batch: edge events in columns. */
#pragma once

#include "base/bytes.h"

/* Ids become keys as they are added. An event with a text id also has a record in `labels`: the
 * length and bytes of each of its text ids, src first. */
struct es_batch {
    int64_t *src;
    int64_t *dst;
    int64_t *delta;
    size_t *labels_at;
    size_t size;
    size_t capacity;
    es_buffer labels;
};

typedef struct es_label {
    const uint8_t *text; /* NULL where there is none */
    size_t length;
} es_label;

/* The labels of an event's src and dst. */
void es_batch_labels(const es_batch *batch, size_t event, es_label labels[2]);
