/* The text ids behind keys, each kept for as long as some sampled pair refers to it. */
#pragma once

#include "base/hash_table.h"
#include "sketch/edge_batch.h"

/* Empty when zeroed. */
typedef struct es_labels {
    es_table table; /* key -> references, place in `texts` */
    es_buffer texts;
    size_t live_bytes; /* of `texts`; the rest belongs to labels that are gone */
} es_labels;

void es_labels_release(es_labels *labels);
size_t es_labels_memory(const es_labels *labels);
/* What the labels count against the size: at least their encoding, and half their memory. */
size_t es_labels_cost(const es_labels *labels);

/* Both do nothing for an integer's key. */
bool es_labels_ref(es_labels *labels, int64_t key, es_label label, es_error *error);
void es_labels_unref(es_labels *labels, int64_t key);
/* Valid until the next es_labels_ref. */
es_label es_labels_find(const es_labels *labels, int64_t key);

void es_put_label(es_buffer *out, es_label label);
bool es_labels_encode(const es_labels *labels, es_buffer *out, es_error *error);
/* Reads into empty labels, with one reference each. */
bool es_labels_decode(es_labels *labels, es_reader *in, es_error *error);
