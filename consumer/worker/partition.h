/* What a worker holds for one partition, and when that is next to be written. */
#pragma once

#include "aggregate/pane_store.h"
#include "state/manifest.h"
#include "worker/pending_batch.h"

typedef struct es_partition {
    es_position position;
    es_sketch *sketch; /* with the pending batch, of all before the position; NULL until restored */
    es_position
        checkpoint;       /* as last restored or written, when the log was seen to lead up to it */
    bool stored;          /* the state topic has a snapshot at `checkpoint` */
    bool has_read;        /* a record or the end has arrived since the restore */
    bool at_end;          /* its end has arrived since its last record */
    int64_t scheduled_ms; /* when its last snapshot began; 0 for never */
    int64_t audited_ms; /* when the log was last looked at, which a snapshot or restore also does */
    es_pane_store *panes;      /* with windows, in place of the sketch */
    int64_t snapshot_epoch_ms; /* of the last that was written or restored; 0 for none */
    int64_t snapshot_bytes;
    es_pending_batch pending;
} es_partition;

static inline bool es_partition_is_restored(const es_partition *partition) {
    return partition->sketch || partition->panes;
}

/* Leaves it not restored. */
void es_partition_release(es_partition *partition);
/* Whether so many closed panes wait in memory that reading has to wait for their snapshot. */
bool es_partition_is_overloaded(const es_partition *partition);

typedef enum es_task_kind {
    ES_TASK_NONE,
    ES_TASK_SNAPSHOT,
    /* For an idle partition: is its snapshot still listed, and its log still the same? */
    ES_TASK_AUDIT,
} es_task_kind;

bool es_partition_is_unsaved(const es_partition *partition);
es_task_kind es_partition_due_task(const es_partition *partition, int64_t now_ms,
                                   int64_t interval_ms);
/* The partition that has waited longest for a snapshot, else for an audit; `count` for none. */
size_t es_next_to_schedule(const es_partition *partitions, size_t count, int64_t now_ms,
                           int64_t interval_ms);
