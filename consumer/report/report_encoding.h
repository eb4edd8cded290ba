/* A report as the bytes of a record on the output topic. */
#pragma once

#include "input/formats/avro/builtin.h"
#include "runtime/context.h"

/* What goes before the Avro of a report, which takes registering its schema where a registry is
 * set. The frame is empty where reports are JSON. */
bool es_report_frame(const es_context *context, es_avro_frame *frame, es_error *error);
bool es_report_encode(const json_t *report, const es_avro_frame *frame, es_buffer *out,
                      es_error *error);

/* NULL unless the bytes, which need not be trusted, hold a report in either form. */
json_t *es_report_decode(const uint8_t *bytes, size_t size);
