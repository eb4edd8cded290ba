#include "input/formats/avro/avro_format.h"

#include <stdlib.h>

static bool is_own(const es_avro_layout *layout, const char *name, const char *schema) {
    es_avro_frame frame;
    es_reader fingerprint = {frame.bytes + 2, 8, false};
    return layout->schema.root->name && strcmp(layout->schema.root->name, name) == 0 &&
           es_single_object_frame(schema, &frame, NULL) &&
           es_get_u64(&fingerprint) == layout->fingerprint;
}

bool es_avro_layout_compile(es_avro_layout *layout, const es_mapping *mapping, es_error *error) {
    if (!es_avro_fingerprint(&layout->schema, &layout->fingerprint, error)) {
        return false;
    }
    if (is_own(layout, "edgesketch.Edge", es_edge_schema)) {
        layout->read_own = es_read_own_edge;
        layout->shortcut = es_avro_own_edge_shortcut;
    } else if (is_own(layout, "edgesketch.EdgeBatch", es_edge_batch_schema)) {
        layout->read_own = es_read_own_batch;
        layout->shortcut = es_avro_own_batch_shortcut;
    } else {
        layout->plan = es_avro_plan_new(&layout->schema, mapping);
        layout->shortcut = layout->plan ? es_avro_follow_plan : NULL;
    }
    layout->value_steps = es_avro_compile(&layout->schema, &mapping->value, error);
    layout->key_steps =
        layout->value_steps ? es_avro_compile(&layout->schema, &mapping->key, error) : NULL;
    return layout->key_steps != NULL;
}

void es_avro_layout_release(es_avro_layout *layout) {
    es_avro_step_free(layout->value_steps);
    es_avro_step_free(layout->key_steps);
    free(layout->plan);
    es_avro_schema_release(&layout->schema);
    *layout = (es_avro_layout){0};
}

bool es_avro_layout_walk(const es_avro_layout *layout, es_mapping *mapping, es_avro_input *in,
                         size_t size, es_events *events, es_error *error) {
    const es_avro_input start = *in;
    const bool walked =
        layout->read_own ? layout->read_own(in, events, error)
                         : es_paths_begin_message(&mapping->value, ES_AVRO_SCRATCH_BYTES, error) &&
                               es_avro_walk(layout->value_steps, in, &mapping->value, error);
    if (!walked) {
        *in = start;
        es_avro_skip(in, layout->schema.root);
    }
    if (!es_avro_input_check(in, size, error) || !walked) {
        return false;
    }
    if (layout->read_own || es_mapping_apply(mapping, events, error)) {
        return true;
    }
    if (mapping->lacked_field) {
        es_field_list fields = {0};
        es_avro_list_fields(&layout->schema, &fields);
        es_field_list_tell(&fields, error);
    }
    return false;
}
