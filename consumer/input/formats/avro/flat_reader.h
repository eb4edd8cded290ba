/* The quick way through an Avro record that is a plain edge; see input/mapping/fast_mapping.h. */
#pragma once

#include "input/formats/avro/binary.h"
#include "input/mapping/mapping.h"

typedef struct es_avro_plan es_avro_plan;

/* Reads one record and appends its events, or leaves `in` and the events as they were. The input
 * has not failed, and is not empty. */
typedef bool es_avro_shortcut(const es_avro_plan *plan, es_avro_input *in, es_events *events);

/* NULL where the schema's records are not plain, or memory is short. The schema must outlive it.
 * Release it with free(). */
es_avro_plan *es_avro_plan_new(const es_avro_schema *schema, const es_mapping *mapping);
es_avro_shortcut es_avro_follow_plan;

/* For Edge and EdgeBatch, which need no plan. */
es_avro_shortcut es_avro_own_edge_shortcut;
es_avro_shortcut es_avro_own_batch_shortcut;
