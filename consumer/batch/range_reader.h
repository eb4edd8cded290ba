/* Reading a stretch of one partition into a tally. */
#pragma once

#include "decode/message.h"
#include "batch/replay_plan.h"

/* What the threads of one pass share. */
typedef struct es_journey {
    es_tally *tally;
    atomic_int_least64_t offsets_read;
    atomic_int_least64_t events;
    atomic_bool has_warned;
    atomic_bool given_up;
} es_journey;

/* Waits out an outage of up to a minute. Fails if retention overtakes the reading. */
bool es_read_leg(es_journey *journey, const es_leg *leg, es_client *client, es_decoder *decoder,
                 es_error *error);
