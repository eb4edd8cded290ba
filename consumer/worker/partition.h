/* What a worker holds for one partition: its position, and the events that it has not yet written.
 * These are plain functions of that state, with no broker and no thread. */
#pragma once

#include "aggregate/pane_store.h"
#include "aggregate/watermark.h"
#include "input/messages/decoder.h"
#include "runtime/metrics.h"
#include "state/records.h"

typedef struct es_partition {
    char name[ES_MAX_TOPIC_BYTES + 16]; /* TOPIC/NUMBER */
    es_position position;
    es_watermark watermark;
    es_history history;
    es_input_gap gap;
    es_pane_store panes;    /* the events from `from_digest` up to the position */
    uint64_t from_digest;   /* where the chain ends once all that was flushed is written */
    es_position checkpoint; /* the position when it was last restored or flushed */
    bool restored;          /* this worker owns the chain, as far as it knows, and may read */
    bool unsaved;
    bool at_end;             /* its end has arrived since its last record */
    bool flushed;            /* since it was restored */
    int64_t stored_epoch_ms; /* when its last segment was written; 0 for never */
    int64_t stored_bytes;    /* of its chain */
} es_partition;

typedef ES_LIST(es_partition *) es_partitions;

/* It is not restored. `updater` may be NULL. */
es_partition *es_partition_new(const char *topic, int32_t number, const es_settings *settings,
                               const es_window_grid *grid, es_updater *updater, es_error *error);
/* These two need the updater to have finished with it. */
void es_partition_free(es_partition *partition);
/* Forgets what is not written, and goes to the end of this segment; with NULL, to the start. */
void es_partition_reset(es_partition *partition, const es_segment *end);

/* Call it when the position has been moved past input that is gone, or is that of release 1. */
void es_partition_note_losses(es_partition *partition, bool from_start, int64_t wall_ms);

/* Why a record, or some of its events, must go to the rejected topic. */
typedef struct es_rejection {
    bool rejected;
    es_counter kind;
    es_error reason;
} es_rejection;

/* Counts the record, which is at or past the position. A transient failure has changed nothing.
 */
bool es_partition_add_record(es_partition *partition, es_decoder *decoder,
                             const es_input_settings *input, const es_record *record,
                             int64_t wall_ms, es_rejection *rejection, es_error *error);
/* Call it with the last record that was added, before the partition is flushed. */
void es_partition_note_last(es_partition *partition, const es_record *record);
/* Nothing is left before this offset. */
void es_partition_reach_end(es_partition *partition, int64_t offset);

typedef enum es_write_result {
    ES_WRITE_STORED,    /* the chain is this worker's, and ends at the task's digest */
    ES_WRITE_NOT_OWNED, /* another worker has claimed it, a write has failed, or a link is lost */
    ES_WRITE_LOG_REPLACED, /* the input no longer leads to the checkpoint; nothing was written */
} es_write_result;

/* One partition's share of a round of writing. */
typedef struct es_write_task {
    es_position checkpoint;
    uint64_t digest;     /* at which the chain is to end */
    es_segment *segment; /* NULL where there is nothing to append */
    es_pane_store panes; /* its payload, until that is encoded */
    es_write_result result;
    int64_t stored_epoch_ms;
    int64_t stored_bytes;
} es_write_task;

/* With `flush`, what is unsaved passes to the task. Release it also after a failure. */
bool es_partition_make_task(es_partition *partition, bool flush, es_write_task *task,
                            es_error *error);
void es_write_task_release(es_write_task *task);
/* After any result but ES_WRITE_STORED it is to be restored. The updater must have finished with it
 * where the log was replaced. */
void es_partition_take_result(es_partition *partition, const es_write_task *task);
