/* Makes a report from a sketch, and prints it. */
#include "report/report.h"

#include "base/answers.h"
#include "report/html.h"
#include "report/terminal.h"
#include "runtime/file_io.h"
#include "runtime/json_line.h"

#include <inttypes.h>
#include <stdio.h>

json_t *es_report_new(const es_sketch *sketch, const es_recount *recount, const es_options *options,
                      es_error *error) {
    es_answers *answers = recount ? es_recount_estimate(recount, options, error)
                                  : es_estimate(sketch, options, error);
    if (!answers) {
        return NULL;
    }
    /* So that Avro, which holds whole doubles, has the same numbers as JSON. */
    json_t *tree = answers->root;
    es_json_round_as_printed(tree);
    json_t *report =
        json_pack("{sn sn sb s[] s[] sn sn sn sn so sO sO sO*}", "job", "window", "complete", true,
                  "topics", "offsets", "events", "rejected", "skipped", "late", "fingerprint",
                  es_json_format("%016" PRIx64, es_sketch_fingerprint(sketch)), "notes",
                  json_object_get(tree, "notes"), "estimates", json_object_get(tree, "estimates"),
                  "multiplicities", json_object_get(tree, "multiplicities"));
    es_answers_free(answers);
    if (!report) {
        es_fail_memory(error);
    }
    return report;
}

typedef struct window_reports {
    const es_options *options;
    json_t **reports;
} window_reports;

static bool report_window(void *context, size_t index, const es_sketch *sum, es_error *error) {
    const window_reports *all = context;
    all->reports[index] = es_report_new(sum, NULL, all->options, error);
    return all->reports[index] != NULL;
}

bool es_window_reports(es_window_assembler *assembler, const int64_t *starts, size_t count,
                       const es_options *options, json_t **reports, es_error *error) {
    return es_assemble_windows(assembler, ES_NO_GROUP, starts, count, report_window,
                               &(window_reports){options, reports}, error);
}

json_t *es_report_with_coverage(json_t *report, json_t *coverage, es_error *error) {
    const bool joined = report &&
                        json_array_extend(json_object_get(coverage, "notes"),
                                          json_object_get(report, "notes")) == 0 &&
                        json_object_update(report, coverage) == 0;
    json_decref(coverage);
    json_object_del(report, "multiplicities");
    if (report && !joined) {
        json_decref(report);
        es_fail_memory(error);
    }
    return joined ? report : NULL;
}

static bool print(const json_t *report, const es_report_settings *settings, es_error *error) {
    es_terminal terminal = es_terminal_for_output();
    if (!settings->json) {
        es_terminal_report(&terminal, report);
    } else if (!es_put_json_line(&terminal.text, report, error)) {
        es_buffer_release(&terminal.text);
        return false;
    }
    fputs(es_buffer_text(&terminal.text), stdout);
    const bool done = es_buffer_check(&terminal.text, error) && es_flush_output(error);
    es_buffer_release(&terminal.text);
    return done;
}

/* The file comes first, since a closed pipe ends the program. If it fails, the report of a long
 * read is still printed. */
bool es_report_print(const json_t *report, const es_report_settings *settings, es_error *error) {
    const bool saved = !settings->html || es_html_save(report, settings->html, error);
    return print(report, settings, error) && saved;
}
