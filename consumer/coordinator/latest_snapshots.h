/* The furthest snapshot of each partition, kept compressed, and the report that they add up to. */
#pragma once

#include "state/state_topic.h"

typedef struct es_latest_snapshot {
    const char *topic; /* one of the settings' */
    int32_t partition;
    bool compacted;
    es_snapshot snapshot;   /* no payload while the partition is not covered */
    int64_t moved_ms;       /* when the snapshot last gained an event */
    int64_t awaited_offset; /* an end that the log has had since, beyond the snapshot; or 0 */
} es_latest_snapshot;

typedef struct es_latest_snapshots {
    ES_LIST(es_latest_snapshot) list; /* by topic, then by partition */
    bool changed;                     /* since the caller last cleared this */
} es_latest_snapshots;

void es_latest_snapshots_release(es_latest_snapshots *latest);

/* Makes room for partitions that the topics have gained. */
bool es_latest_snapshots_add_partitions(es_latest_snapshots *latest, es_state_topic *store,
                                        es_error *error);
/* Fetches the snapshots that have come further. */
bool es_latest_snapshots_update(es_latest_snapshots *latest, es_state_topic *store,
                                es_error *error);
/* For a failure to use the snapshot. If that is its own fault, it is discarded and emptied, and the
 * error becomes one that passes. */
void es_discard_if_damaged(es_state_topic *store, es_snapshot *snapshot, es_error *error);
/* Adds up the snapshots. One that turns out damaged is discarded, and the next try goes better. */
es_sketch *es_latest_snapshots_sum(es_latest_snapshots *latest, es_state_topic *store,
                                   es_error *error);
