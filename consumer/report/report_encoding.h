/* A report as the bytes of a record on the output topic. */
#pragma once

#include "config/settings.h"
#include "input/formats/avro/builtin.h"
#include "runtime/context.h"

/* What goes before the Avro of a report, which takes registering its schema where a registry is
 * set. The frame is empty where reports are JSON. */
bool es_report_frame(const es_context *context, const es_report_settings *settings,
                     const es_registry_settings *registry, const char *topic, es_avro_frame *frame,
                     es_error *error);
bool es_report_encode(const json_t *report, const es_avro_frame *frame, es_buffer *out,
                      es_error *error);

/* The current schema, then those of schemas/released/ from the newest to the oldest, then NULL. */
extern const char *const es_report_schemas[];

/* NULL unless the bytes, which need not be trusted, hold a report: as JSON, or as Avro in one of
 * `schemas`, which is a list like es_report_schemas. */
json_t *es_report_decode(const char *const *schemas, const uint8_t *bytes, size_t size);
