/* The report, as a JSON tree: the same from every command. docs/report.md describes it. */
#pragma once

#include "aggregate/window_assembler.h"
#include "config/settings.h"
#include "report/coverage.h"

/* The report of a sketch on its own: complete, of no job, and with no counts of events. `recount`
 * is the sketch's second pass, or NULL. It has the library's `multiplicities` until it gets its
 * coverage. */
json_t *es_report_new(const es_sketch *sketch, const es_recount *recount, const es_options *options,
                      es_error *error);
/* The same for each of the windows at these starts, on the assembler's threads. After a failure
 * too, the caller releases those of `reports` that are set. */
bool es_window_reports(es_window_assembler *assembler, const int64_t *starts, size_t count,
                       const es_options *options, json_t **reports, es_error *error);
/* Takes over both, and gives the report the coverage's fields. A report of NULL keeps its error. */
json_t *es_report_with_coverage(json_t *report, json_t *coverage, es_error *error);

/* To standard output, as one line of JSON or as text; and to the file of --html. */
bool es_report_print(const json_t *report, const es_report_settings *settings, es_error *error);
