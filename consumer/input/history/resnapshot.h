/* Keeps a second snapshot of a table from doubling the graph, in one partition.
 *
 * Debezium sends every row again in a new or an incremental snapshot. Those rows are left out, and
 * checked: a sum of hashes over the edges that were counted is compared with the same sum over the
 * snapshot. Where the two meet, the snapshot has said nothing new. Rows after that point are new,
 * as when the first snapshot was interrupted. Where they never meet, the table is not the graph. */
#pragma once

#include "input/mapping/change_source.h"

typedef enum es_snapshot_phase {
    ES_SNAPSHOT_NONE,
    ES_SNAPSHOT_ADDING,   /* its rows are new, and count */
    ES_SNAPSHOT_CHECKING, /* its rows are left out, and have not yet added up to the graph */
    ES_SNAPSHOT_PHASES,
} es_snapshot_phase;

/* It begins zeroed. */
typedef struct es_resnapshot {
    /* Of the changes that were counted. */
    bool has_changes;
    bool began_with_snapshot; /* and so knew every row */
    uint64_t graph_sum;
    int64_t rows;
    /* Of the last snapshot. */
    es_snapshot_phase phase;
    bool incremental;
    bool interleaved; /* changes have come since it began */
    bool ended;
    bool steady_position; /* two of its rows have had the same */
    int64_t position;
    uint64_t first_row;
    uint64_t snapshot_sum;
    int64_t snapshot_rows;
    bool differs; /* the last snapshot that could tell did not add up to the graph */
} es_resnapshot;

/* Whether to count a change or a snapshot's row. `identity` is a hash of its key, or 0. */
bool es_admit_change(es_resnapshot *state, const es_change *change, uint64_t identity,
                     const es_events *events);
/* For a partition of which earlier records were counted without this. No snapshot will match. */
void es_resnapshot_forget_past(es_resnapshot *state);
