/* Where in its database's log a Debezium change event comes from, by the event's `source`. */
#pragma once

#include "input/mapping/field_tree.h"

typedef enum es_source_field {
    ES_SOURCE_CONNECTOR,
    ES_SOURCE_NAME,
    ES_SOURCE_TABLE,
    ES_SOURCE_SNAPSHOT,
    ES_SOURCE_MILLISECONDS,
    ES_SOURCE_MICROSECONDS,
    ES_SOURCE_LSN,
    ES_SOURCE_SEQUENCE,
    ES_SOURCE_TRANSACTION,
    ES_SOURCE_FILE,
    ES_SOURCE_POS,
    ES_SOURCE_ROW,
    ES_SOURCE_FIELDS,
} es_source_field;

typedef struct es_source_nodes {
    uint32_t of[ES_SOURCE_FIELDS];
} es_source_nodes;

/* For the record `source` of an envelope, or for the attributes that a CloudEvent has in its place.
 */
es_source_nodes es_add_source_nodes(es_field_tree *tree, uint32_t parent, bool cloud_event);

/* A number is 0 where the event does not give it. */
typedef struct es_change {
    char operation;      /* r, c, u, d, t or m */
    bool is_incremental; /* of a snapshot's row, like the next */
    bool is_last;
    uint64_t connector; /* a hash of its name */
    uint64_t row;     /* a hash of the table, and of MySQL's number for the row within its event */
    int64_t position; /* PostgreSQL's LSN, or MySQL's file and offset in one number */
    int64_t transaction;
    int64_t last_commit; /* the LSN of the commit before this transaction's */
    int64_t time_us;     /* in the database */
} es_change;

es_change es_change_of(const es_field_tree *tree, const es_source_nodes *nodes, char operation);
