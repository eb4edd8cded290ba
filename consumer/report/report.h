/* The report, as a JSON tree: the same from every command. docs/report.md describes it. */
#pragma once

#include "base/json.h"
#include "support/config.h"

/* The report of a sketch on its own: complete, of no job, and with no counts of events. */
json_t *es_report_new(const es_sketch *sketch, const es_options *options, es_error *error);
/* Takes over the report, and gives NULL where memory runs out. */
json_t *es_report_with_counts(json_t *report, int64_t events, int64_t rejected, int64_t skipped);

/* NULL unless the bytes, which need not be trusted, hold a report. */
json_t *es_report_parse(const void *bytes, size_t size);

/* To standard output, as one line of JSON or as a page. */
bool es_report_print(const json_t *report, const es_config *config, es_error *error);
