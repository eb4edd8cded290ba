/* Which offsets a replay reads. They are fixed at its start, and hold for both passes. */
#pragma once

#include "batch/aggregation.h"
#include "kafka/client.h"

typedef struct es_leg {
    const char *topic; /* one of the settings' */
    int32_t partition;
    es_span span;
    bool cut; /* retention has removed records of the range, or may have */
} es_leg;

typedef struct es_itinerary {
    ES_LIST(es_leg) legs; /* one for each chosen partition */
    es_period period;
    bool by_offsets;
    size_t left_out; /* partitions that --only-partitions passes over */
} es_itinerary;

/* Release `legs` also after a failure. */
bool es_itinerary_plan(es_itinerary *itinerary, es_client *client, const es_config *config,
                       es_error *error);
/* Takes over the coverage, and adds the topics, the offsets and what is missing. */
json_t *es_itinerary_describe(const es_itinerary *itinerary, es_client *client,
                              const es_context *context, json_t *coverage);
