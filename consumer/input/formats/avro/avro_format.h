/* A writer's schema, ready to give events by a mapping. */
#pragma once

#include "input/formats/avro/builtin.h"
#include "input/formats/avro/flat_reader.h"
#include "input/formats/avro/walker.h"
#include "input/mapping/mapping.h"

typedef struct es_avro_layout {
    es_avro_schema schema;
    uint64_t fingerprint;
    es_avro_step *value_steps;
    es_avro_step *key_steps;
    /* Our own schemas are read by their own names, whatever fields the settings choose. */
    bool (*read_own)(es_avro_input *in, es_events *events, es_error *error);
    es_avro_shortcut *shortcut; /* or NULL */
    es_avro_plan *plan;
} es_avro_layout;

/* Once the schema has been filled in. */
bool es_avro_layout_compile(es_avro_layout *layout, const es_mapping *mapping, es_error *error);
void es_avro_layout_release(es_avro_layout *layout);

/* es_avro_layout_read, without the shortcut. */
bool es_avro_layout_walk(const es_avro_layout *layout, es_mapping *mapping, es_avro_input *in,
                         size_t size, es_events *events, es_error *error);

/* Reads one record, and appends its events. `size` is that of the whole input. After a failure the
 * input is past the record, unless it has failed itself. */
static inline bool es_avro_layout_read(const es_avro_layout *layout, es_mapping *mapping,
                                       es_avro_input *in, size_t size, es_events *events,
                                       es_error *error) {
    if (layout->shortcut && in->bytes.left && !in->bytes.failed &&
        layout->shortcut(layout->plan, in, events)) {
        es_mapping_clear_findings(mapping);
        return true;
    }
    return es_avro_layout_walk(layout, mapping, in, size, events, error);
}
