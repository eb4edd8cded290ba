/* Reading an offset range of one partition into an aggregation. */
#pragma once

#include "batch/replay_plan.h"
#include "input/messages/decoder.h"

/* What the threads of one pass share. */
typedef struct es_replay_progress {
    es_aggregation *aggregation;
    atomic_int_least64_t offsets_read;
    atomic_int_least64_t events;
    atomic_bool has_warned;
    atomic_bool given_up;
} es_replay_progress;

/* Waits out an outage of up to a minute. Fails if retention overtakes the reading. */
bool es_read_range(es_replay_progress *progress, const es_replay_range *range, es_client *client,
                   es_decoder *decoder, es_error *error);
