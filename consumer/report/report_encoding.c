/* Writes and reads a report as JSON or as Avro. */
#include "report/report_encoding.h"

#include "input/formats/avro/avro_json.h"
#include "input/messages/registry.h"

#include <stdio.h>
#include <stdlib.h>

bool es_report_frame(const es_context *context, es_avro_frame *frame, es_error *error) {
    const es_config *config = &context->config;
    *frame = (es_avro_frame){0};
    if (config->output_format == ES_OUTPUT_JSON ||
        (config->output_format == ES_OUTPUT_AUTO && !config->registry.addresses.count)) {
        return true;
    }
    char subject[300];
    snprintf(subject, sizeof subject, "%s-value", config->output_topic);
    return es_frame_for_schema(context, es_report_schema, subject, frame, error);
}

bool es_report_encode(const json_t *report, const es_avro_frame *frame, es_buffer *out,
                      es_error *error) {
    if (frame->size) {
        es_put_bytes(out, frame->bytes, frame->size);
        return es_avro_from_json(es_report_schema, report, out, error);
    }
    char *text = es_json_dump(report, error);
    const bool dumped = text != NULL;
    es_put_bytes(out, text, dumped ? strlen(text) : 0);
    free(text);
    return dumped && es_buffer_check(out, error);
}

/* Avro cannot tell a field that is absent from one that is null, but `settled` can. */
static void restore_canonical_nulls(json_t *tree) {
    const char *name = NULL;
    size_t index = 0;
    json_t *child = NULL;
    if (json_object_get(tree, "settled") && !json_object_get(tree, "canonical")) {
        json_object_set_new(tree, "canonical", json_null());
    }
    json_object_foreach(tree, name, child) {
        restore_canonical_nulls(child);
    }
    json_array_foreach(tree, index, child) {
        restore_canonical_nulls(child);
    }
}

/* By the built-in schema, so that reading a report takes no registry. */
static json_t *from_avro(const uint8_t *bytes, size_t size) {
    es_avro_schema schema = {0};
    es_avro_input in = es_avro_input_of(bytes, size);
    json_t *report = es_avro_schema_add(&schema, es_report_schema, strlen(es_report_schema), NULL)
                         ? es_avro_to_json(&in, schema.root)
                         : NULL;
    es_avro_schema_release(&schema);
    if (in.bytes.left) {
        json_decref(report);
        return NULL;
    }
    restore_canonical_nulls(report);
    return report;
}

json_t *es_report_decode(const uint8_t *bytes, size_t size) {
    if (size <= 10) {
        return NULL;
    }
    const size_t frame = bytes[0] == 0xc3 ? 10 : 5;
    json_t *report = bytes[0] == 0 || bytes[0] == 0xc3
                         ? from_avro(bytes + frame, size - frame)
                         : json_loadb((const char *)bytes, size, 0, NULL);
    if (!json_is_array(json_object_get(report, "offsets")) ||
        !json_is_object(json_object_get(report, "estimates"))) {
        json_decref(report);
        return NULL;
    }
    return report;
}
