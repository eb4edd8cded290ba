/* What a partition's records so far mean for the next ones, and for the notes of a report. It
 * follows from those records alone, and is stored with each segment, so it survives a crash. */
#pragma once

#include "input/history/redelivery.h"
#include "input/history/resnapshot.h"
#include "input/mapping/operations.h"
#include "runtime/record.h"

/* What a report is told of one partition, or of all. Each number can be added up. */
typedef struct es_findings {
    int64_t changes;            /* Debezium's, that were counted */
    int64_t change_events;      /* the edge events that those made */
    int64_t rows;               /* that the tables have, by those */
    int64_t repeated_changes;   /* left out */
    int64_t repeated_rows;      /* of snapshots, left out */
    int64_t disorders;          /* times that changes were left out which may have been new */
    int64_t connector_switches; /* from one change to the next */
    int64_t differing_snapshots;
    int64_t lone_tombstones; /* that follow no delete, and were skipped */
    int64_t deleting_tombstones;
    es_operations operations;
} es_findings;

void es_findings_add(es_findings *sum, const es_findings *more);

/* It begins zeroed. */
typedef struct es_history {
    es_findings findings;
    es_redelivery redelivery;
    es_resnapshot resnapshot;
    uint64_t deleted_key; /* a hash of the last record's key, if that record was a delete; or 0 */
    bool unknown_past;    /* events were counted that it does not know of; this is not stored */
} es_history;

/* Whether to count the events of a change, which are none for one that cannot be applied.
 * `identity` is a hash of its key, or 0. */
bool es_history_admit(es_history *history, const es_change *change, uint64_t identity,
                      const es_events *events);

/* One that is still zeroed takes no bytes. */
void es_history_encode(const es_history *history, es_buffer *out);
/* False where the bytes, which need not be trusted, are malformed. */
bool es_history_decode(es_history *history, es_bytes bytes);
