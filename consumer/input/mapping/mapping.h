/* From a record with named fields to events. The record is an edge, or a Debezium change of one. */
#pragma once

#include "input/mapping/edge_fields.h"
#include "input/mapping/field_tree.h"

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
    uint32_t unwrapped_operation; /* __op */
    uint32_t deleted;             /* __deleted */
} es_body_nodes;

typedef struct es_mapping {
    const es_input_settings *settings;
    es_field_tree value;
    es_field_tree key;
    es_body_nodes bodies[2];
    uint32_t schema; /* beside `payload` */
    es_row_nodes key_rows[2];
    bool from_key[ES_EDGE_FIELDS]; /* its path is `key`, or begins with `key.` */
    bool whole_key[ES_EDGE_FIELDS];
    /* Fills `key` from the present message, and is called at most once for each. NULL where records
     * have no keys. */
    bool (*read_key)(void *context, es_error *error);
    void *context;
    bool key_is_read;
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
 * `present` nodes of `mapping->value`. NULL stands for the present record. */
void es_resolve_row(const es_mapping *mapping, const es_row_nodes *row, const bool *present,
                    uint32_t nodes[ES_EDGE_FIELDS]);

/* Appends the events of the record whose values are in `mapping->value`: one, or two for an update,
 * or none for a change that leaves the graph as it is. */
bool es_mapping_apply(es_mapping *mapping, es_events *events, es_error *error);
