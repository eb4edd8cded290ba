/* Adds up many payloads of the one endless pane on several threads, as a new coordinator must. Each
 * thread has a sum of its own, and those are added at the end. */
#pragma once

#include "aggregate/pane_store.h"

enum { ES_MOST_SUMMING_THREADS = 4 };

typedef struct es_parallel_sum {
    const es_settings *settings;
    size_t threads;
    ES_LIST(es_buffer) waiting;
    size_t waiting_bytes;
    atomic_size_t next; /* of `waiting` */
    es_pane *sums[ES_MOST_SUMMING_THREADS];
} es_parallel_sum;

void es_parallel_sum_release(es_parallel_sum *sum);

/* Copies the payload. One that `continues` the chain of the last goes to the same thread, so that
 * its deletions meet their insertions there. Damage is ES_ERROR_INPUT, and can be any payload's. */
bool es_parallel_sum_add(es_parallel_sum *sum, es_bytes payload, bool continues, es_error *error);
bool es_parallel_sum_finish(es_parallel_sum *sum, es_pane_store *into, es_error *error);
