/* From a record with named fields to events. The record is an edge, or a Debezium change of one. */
#pragma once

#include "input/formats/json/json_template.h"
#include "input/mapping/edge_fields.h"
#include "input/mapping/field_tree.h"

enum { ES_MAX_NAMINGS = 16 };

/* Where a row's fields are. Each naming is a pair of nodes for the ends. */
typedef struct es_row_nodes {
    uint32_t row;
    uint32_t ends[ES_MAX_NAMINGS][2];
    uint32_t others[ES_ROLES];
    uint32_t usual_delta;
} es_row_nodes;

/* The record itself, or Kafka Connect's `payload` within it. */
typedef struct es_body_nodes {
    es_row_nodes plain;
    es_row_nodes before;
    es_row_nodes after;
    uint32_t operation; /* op */
    uint32_t source;
    uint32_t unwrapped_operation; /* __op */
    uint32_t deleted;             /* __deleted */
} es_body_nodes;

typedef struct es_mapping {
    const es_config *config;
    size_t namings;
    es_paths value;
    es_paths key;
    es_body_nodes bodies[2];
    uint32_t schema; /* beside `payload` */
    es_row_nodes key_rows[2];
    bool from_key[ES_ROLES]; /* the role's field is `key`, or begins with `key.` */
    bool whole_key[ES_ROLES];
    /* Fills `key` from the present message, and is called at most once for each. NULL where records
     * have no keys. */
    bool (*read_key)(void *context, es_error *error);
    void *context;
    bool key_is_read;
    /* What the last record showed. */
    bool lacked_field;
    bool lost_change;   /* it changed the graph in a way that it does not tell */
    bool hides_updates; /* it is an unwrapped change without its operation */
    es_json_shape json_shape;
} es_mapping;

/* Release it also after a failure. */
bool es_mapping_init(es_mapping *mapping, const es_config *config, es_error *error);
void es_mapping_release(es_mapping *mapping);

static inline void es_mapping_clear_findings(es_mapping *mapping) {
    mapping->lacked_field = mapping->lost_change = mapping->hides_updates = false;
}

/* Appends the events of the record whose values are in `mapping->value`: one, or two for an update,
 * or none for a change that leaves the graph as it is. */
bool es_mapping_apply(es_mapping *mapping, es_events *events, es_error *error);
