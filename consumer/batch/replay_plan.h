/* Which offsets a replay reads. They are fixed at its start, and hold for both passes. */
#pragma once

#include "batch/aggregation.h"
#include "config/config.h"
#include "kafka/client.h"

typedef struct es_replay_range {
    const char *topic; /* one of the settings' */
    int32_t partition;
    es_offset_range span;
    bool cut; /* retention has removed records of the range, or may have */
} es_replay_range;

typedef struct es_replay_plan {
    ES_LIST(es_replay_range) ranges; /* one for each chosen partition */
    es_time_range period;
    bool by_offsets;
    size_t left_out; /* partitions that --only-partitions passes over */
} es_replay_plan;

/* Release `ranges` also after a failure. */
bool es_replay_plan_make(es_replay_plan *replay_plan, es_client *client, const es_config *config,
                         es_error *error);
/* Takes over the coverage, and adds the topics, the offsets and what is missing. */
json_t *es_replay_plan_describe(const es_replay_plan *replay_plan, es_client *client,
                                const es_config *config, json_t *coverage);
/* Logs and returns the note on what retention has removed; NULL where that is nothing. */
json_t *es_replay_plan_cut_note(const es_replay_plan *replay_plan, const es_context *context);
