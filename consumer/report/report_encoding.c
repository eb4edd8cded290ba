/* Writes and reads a report as JSON or as Avro. */
#include "report/report_encoding.h"

#include "input/formats/avro/avro_json.h"
#include "input/messages/registry.h"
#include "report/figure_table.h"

#include <stdio.h>
#include <stdlib.h>

enum { CONFLUENT_MARKER = 0, CONFLUENT_FRAME_BYTES = 5 };
enum { SINGLE_OBJECT_MARKER = 0xc3, SINGLE_OBJECT_FRAME_BYTES = 10 };

bool es_report_frame(const es_context *context, const es_report_settings *settings,
                     const es_registry_settings *registry, const char *topic, es_avro_frame *frame,
                     es_error *error) {
    *frame = (es_avro_frame){0};
    if (settings->output_format == ES_OUTPUT_JSON ||
        (settings->output_format == ES_OUTPUT_AUTO && !registry->addresses.count)) {
        return true;
    }
    char subject[300];
    snprintf(subject, sizeof subject, "%s-value", topic);
    return es_frame_for_schema(context, registry, es_report_schema, subject, frame, error);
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

/* The same holds for a figure that was added to the schema with a default of null. An estimator
 * always gives all its figures, so in the current schema a missing one is unresolved. */
static void restore_figure_nulls(const json_t *estimates) {
    for (size_t i = 0; es_figure_row_at(i); i++) {
        const char *path = es_figure_row_at(i)->path;
        const char *dot = strrchr(path, '.');
        char parent_path[128];
        snprintf(parent_path, sizeof parent_path, "%.*s", (int)(dot - path), path);
        json_t *parent = es_json_at(estimates, parent_path);
        if (json_is_object(parent) && !json_object_get(parent, dot + 1)) {
            json_object_set_new(parent, dot + 1, json_null());
        }
    }
}

/* NULL unless the record after the frame is in this schema, and ends where the bytes do. */
static json_t *read_in_schema(const char *text, const uint8_t *bytes, size_t size) {
    const bool single_object = bytes[0] == SINGLE_OBJECT_MARKER;
    const size_t frame = single_object ? SINGLE_OBJECT_FRAME_BYTES : CONFLUENT_FRAME_BYTES;
    es_reader stated = {bytes + 2, sizeof(uint64_t), false};
    es_avro_input in = es_avro_input_of(bytes + frame, size - frame);
    es_avro_schema schema = {0};
    uint64_t fingerprint = 0;
    const bool fits = es_avro_schema_add(&schema, text, strlen(text), NULL) &&
                      (!single_object || (es_avro_fingerprint(&schema, &fingerprint, NULL) &&
                                          fingerprint == es_get_u64(&stated)));
    json_t *report = fits ? es_avro_to_json(&in, schema.root) : NULL;
    es_avro_schema_release(&schema);
    if (in.bytes.left) {
        json_decref(report);
        return NULL;
    }
    return report;
}

/* A single-object frame names its schema by fingerprint. A Confluent frame has only an id, and
 * reading a report must take no registry, so there the first schema that fits is taken. */
static json_t *from_avro(const char *const *schemas, const uint8_t *bytes, size_t size) {
    json_t *report = read_in_schema(schemas[0], bytes, size);
    restore_figure_nulls(json_object_get(report, "estimates"));
    for (size_t i = 1; !report && schemas[i]; i++) {
        report = read_in_schema(schemas[i], bytes, size);
    }
    restore_canonical_nulls(report);
    return report;
}

json_t *es_report_decode(const char *const *schemas, const uint8_t *bytes, size_t size) {
    if (size <= SINGLE_OBJECT_FRAME_BYTES) {
        return NULL;
    }
    json_t *report = bytes[0] == CONFLUENT_MARKER || bytes[0] == SINGLE_OBJECT_MARKER
                         ? from_avro(schemas, bytes, size)
                         : json_loadb((const char *)bytes, size, 0, NULL);
    if (!json_is_array(json_object_get(report, "offsets")) ||
        !json_is_object(json_object_get(report, "estimates"))) {
        json_decref(report);
        return NULL;
    }
    return report;
}
