/* The report, as a JSON tree: the same from every command. docs/report.md describes it. */
#pragma once

#include "base/json.h"
#include "support/config.h"

/* The report of a sketch on its own: complete, of no job, and with no counts of events. */
json_t *es_report_new(const es_sketch *sketch, const es_options *options, es_error *error);
/* Takes over the report, and gives NULL where memory runs out. */
json_t *es_report_with_counts(json_t *report, int64_t events, int64_t rejected, int64_t skipped);

/* Takes over the list, and adds a note where the count is not 0. */
json_t *es_note_lost_changes(json_t *notes, int64_t count);

/* To standard output, as one line of JSON or as a page. */
bool es_report_print(const json_t *report, const es_config *config, es_error *error);
