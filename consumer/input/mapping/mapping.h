/* From a record with named fields to events. The record is an edge, or a Debezium change of one. */
#pragma once

#include "input/mapping/change_source.h"
#include "input/mapping/edge_fields.h"
#include "input/mapping/operations.h"

typedef struct es_row_nodes {
    uint32_t row;
    uint32_t fields[ES_EDGE_FIELDS]; /* those that flags name */
    uint32_t default_delta;
} es_row_nodes;

/* The record itself, or Kafka Connect's `payload` within it. */
typedef struct es_body_nodes {
    es_row_nodes top_level;
    es_row_nodes before;
    es_row_nodes after;
    uint32_t operation; /* op */
    uint32_t source;
    es_source_nodes in_source;
    uint32_t unwrapped_operation; /* __op */
    uint32_t deleted;             /* __deleted */
} es_body_nodes;

/* Debezium's CloudEvents have the rows in `data`, or with their schema in `data.payload`. */
typedef struct es_cloud_event_nodes {
    uint32_t operation;
    es_source_nodes attributes;
    es_row_nodes before[2];
    es_row_nodes after[2];
} es_cloud_event_nodes;

enum { ES_WATCHED_FIELDS = ES_COUNT_OF(((const char *[]){ES_OPERATION_FIELDS})) };

typedef struct es_mapping {
    const es_input_settings *settings;
    es_field_tree value;
    es_field_tree key;
    es_body_nodes bodies[2];
    es_cloud_event_nodes cloud_event;
    uint32_t watched[ES_WATCHED_FIELDS]; /* fields that may hold operations, if no flag names one */
    uint32_t schema;                     /* beside `payload` */
    es_row_nodes key_rows[2];
    bool from_key[ES_EDGE_FIELDS]; /* its path is `key`, or begins with `key.` */
    bool whole_key[ES_EDGE_FIELDS];
    bool key_is_read;
    /* Fills `key` from the present message, and is called at most once for each. NULL where records
     * have no keys. */
    bool (*read_key)(void *context, es_error *error);
    void *context;
    es_operations *operations; /* where to count them; or NULL */
    /* The change events since the caller last set this to 0, and the last of them. */
    size_t change_count;
    es_change change;
    /* What the last record showed. */
    bool missing_field;
    bool lost_change; /* it changed the graph in a way that it does not tell */
    bool missing_op;  /* it is an unwrapped change without its operation */
} es_mapping;

/* Release it also after a failure. */
bool es_mapping_init(es_mapping *mapping, const es_input_settings *settings, es_error *error);
void es_mapping_release(es_mapping *mapping);

static inline void es_mapping_clear_flags(es_mapping *mapping) {
    mapping->missing_field = mapping->lost_change = mapping->missing_op = false;
}

/* The nodes of a row's edge fields, by the flags and by usual names, in a record that has the
 * `present` nodes of the tree. NULL stands for the present record. */
void es_resolve_row(const es_field_tree *fields, const es_row_nodes *of, const bool *present,
                    uint32_t nodes[ES_EDGE_FIELDS]);

/* The first of `watched` among such nodes, or ES_NO_NODE. */
uint32_t es_watched_node(const es_mapping *mapping, const bool *present);

/* Appends the deletion of the edge that the present message's key names. */
bool es_mapping_delete_by_key(es_mapping *mapping, es_events *events, es_error *error);

/* Appends the events of the record whose values are in `mapping->value`: one, or two for an update,
 * or none for a change that leaves the graph as it is. */
bool es_mapping_apply(es_mapping *mapping, es_events *events, es_error *error);
