/* One round of a worker's writing, for all of its partitions at once: check that their logs are
 * still the same, append their segments, fold some chains, and remove what is no longer needed. */
#pragma once

#include "state/state_topic.h"
#include "worker/partition.h"

typedef struct es_write_round {
    ES_LIST(es_write_task) tasks;
    bool audit;      /* also check the logs of the partitions that have nothing to append */
    bool lazy;       /* the worker is busy, and folds as little as it can */
    int64_t fold_ms; /* for how long it may go on starting folds */
    /* What has come of it, beside each task's result. */
    bool appended; /* or tried to; another try goes on from there */
    bool folds_left;
    int64_t segments;
} es_write_round;

void es_write_round_release(es_write_round *round);

/* `peek_client` is from es_client_connect_to_peek. The updater must have finished with the tasks'
 * panes. After a transient failure, call it again. */
bool es_write_round_run(es_write_round *round, es_state_topic *state, es_client *peek_client,
                        es_error *error);
