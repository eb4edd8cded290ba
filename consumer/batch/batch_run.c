#include "batch/batch_run.h"

#include "report/findings.h"
#include "runtime/file_io.h"
#include "runtime/number_text.h"
#include "runtime/threads.h"

#include <stdlib.h>

enum { WINDOWS_PER_THREAD = 8, MOST_WINDOWS_AT_ONCE = 64 };

int64_t es_threads_of(const es_config *config) {
    return config->batch.threads ? config->batch.threads : (int64_t)es_processor_count();
}

bool es_time_range_of(es_range_end from, es_range_end to, es_time_range *period, es_error *error) {
    *period = (es_time_range){from.kind == ES_POINT_TIME ? from.time_ms : ES_TIME_MIN,
                              to.kind == ES_POINT_TIME ? to.time_ms : ES_TIME_MAX};
    const bool offsets = from.kind == ES_POINT_OFFSET && to.kind == ES_POINT_OFFSET;
    return (offsets ? from.number < to.number : period->from_ms < period->to_ms) ||
           es_fail(error, ES_ERROR_ARGUMENT, "--from must come before --to");
}

bool es_save_sketch(const es_sketch *sketch, const es_config *config, es_error *error) {
    size_t size = 0;
    uint8_t *bytes = es_sketch_encode(sketch, &size, error);
    const bool done = bytes && es_file_write(config->batch.save, bytes, size, error);
    free(bytes);
    return done;
}

/* Takes over the report and its coverage. */
static bool print(const es_aggregation *aggregation, json_t *report, json_t *coverage,
                  es_error *error) {
    report = es_report_with_coverage(
        report, aggregation->two_kinds ? es_offer_bipartite(coverage, report) : coverage, error);
    const bool done = report && es_report_print(report, &aggregation->config->report, error);
    json_decref(report);
    return done;
}

/* For the events from `start_ms` on. */
static json_t *coverage_of(const es_aggregation *aggregation, int64_t events, int64_t start_ms) {
    es_counts counts = aggregation->counts;
    counts.events = events;
    json_t *coverage = json_deep_copy(aggregation->coverage);
    if (aggregation->cut_note && start_ms < aggregation->cut_before_ms) {
        coverage = es_coverage_incomplete(coverage, json_incref(aggregation->cut_note));
    }
    return es_coverage_with_findings(es_coverage_with_counts(coverage, &counts),
                                     &aggregation->findings);
}

static bool print_window(const es_aggregation *aggregation, json_t *report, int64_t start_ms,
                         es_error *error) {
    const es_time_range range = es_window_range(&aggregation->store.grid, start_ms);
    const int64_t events =
        es_pane_slice_events(es_pane_store_slice(&aggregation->store, ES_NO_GROUP, range));
    json_t *coverage =
        es_coverage_of_window(coverage_of(aggregation, events, start_ms), start_ms, range.to_ms,
                              range.to_ms <= aggregation->open_from_ms, 0);
    if (start_ms < aggregation->period.from_ms || range.to_ms > aggregation->period.to_ms) {
        coverage = es_coverage_incomplete(
            coverage, json_string("The window reaches beyond the range of --from and --to."));
    }
    const bool done = print(aggregation, report, coverage, error);
    if (done && !aggregation->config->report.json) {
        putchar('\n');
    }
    return done;
}

/* The starts of the next windows with events, from `from_ms` on. */
static size_t next_windows(const es_pane_store *store, int64_t from_ms, int64_t *starts,
                           size_t most) {
    size_t count = 0;
    for (; count < most; from_ms = starts[count++] + store->grid.hop_ms) {
        const es_pane_slice later =
            es_pane_store_slice(store, ES_NO_GROUP, (es_time_range){from_ms, ES_TIME_MAX});
        if (!later.count) {
            break;
        }
        starts[count] =
            es_max(from_ms, es_first_window(&store->grid, later.panes[0]->key.start_ms));
    }
    return count;
}

static bool print_windows(es_aggregation *aggregation, es_error *error) {
    es_pane_store *store = &aggregation->store;
    if (!es_list_count(&store->panes)) {
        es_log(aggregation->context, ES_LOG_WARNING,
               "there is no event, and so no window to report");
    }
    const int64_t threads = es_threads_of(aggregation->config);
    es_window_assembler assembler = es_window_assembler_of(store, (size_t)threads);
    const size_t most = (size_t)es_min(MOST_WINDOWS_AT_ONCE, WINDOWS_PER_THREAD * threads);
    int64_t starts[MOST_WINDOWS_AT_ONCE];
    bool done = true;
    for (size_t count = next_windows(store, ES_TIME_MIN, starts, most); done && count;) {
        json_t *reports[MOST_WINDOWS_AT_ONCE] = {0};
        done = es_window_reports(&assembler, starts, count, aggregation->config->report.options,
                                 reports, error);
        for (size_t i = 0; i < count; i++) {
            done = done && print_window(aggregation, json_incref(reports[i]), starts[i], error);
            json_decref(reports[i]);
        }
        const int64_t next_ms = starts[count - 1] + store->grid.hop_ms;
        es_pane_store_remove_before(store, next_ms);
        count = next_windows(store, next_ms, starts, most);
    }
    es_window_assembler_clear(&assembler);
    return done;
}

/* What the second pass would say of the input has been said. */
static bool read_again(es_aggregation *aggregation, const es_sketch *sketch, es_pass *read,
                       void *source, es_error *error) {
    const es_context *context = aggregation->context;
    es_context quiet = {context->log};
    quiet.log.level = ES_LOG_ERROR;
    const es_counts first = aggregation->counts;
    aggregation->recount = es_recount_new(sketch, error);
    aggregation->context = &quiet;
    const bool done = aggregation->recount &&
                      (read(source, aggregation, error) || es_fail_at(error, "in the second pass"));
    aggregation->context = context;
    aggregation->counts = first;
    return done;
}

static bool print_whole(es_aggregation *aggregation, es_pass *read, void *source, es_error *error) {
    const es_config *config = aggregation->config;
    const char *save = config->batch.save;
    es_pane *whole = es_pane_store_get(&aggregation->store, (es_pane_key){ES_NO_GROUP, 0}, error);
    if (!whole || !es_pane_unpack(whole, error) ||
        (save && !es_save_sketch(whole->sketch, config, error))) {
        return false;
    }
    if (save && strcmp(save, "-") == 0) {
        return true;
    }
    if (config->batch.passes > 1 && !read_again(aggregation, whole->sketch, read, source, error)) {
        return false;
    }
    json_t *report =
        es_report_new(whole->sketch, aggregation->recount, config->report.options, error);
    json_t *coverage = coverage_of(aggregation, aggregation->counts.events, ES_TIME_MIN);
    /* In a range, a delete can be of an edge from before it. */
    return print(aggregation, report,
                 config->batch.from.kind || config->batch.to.kind
                     ? coverage
                     : es_coverage_with_witness(coverage, &aggregation->findings, report),
                 error);
}

/* Before a long first pass, not after it. */
static bool check_second_pass_is_of_use(const es_config *config, es_error *error) {
    es_sketch *empty = es_sketch_new(config->sketch.settings, error);
    es_recount *recount = empty ? es_recount_new(empty, error) : NULL;
    const bool useful = recount != NULL;
    es_recount_free(recount);
    es_sketch_free(empty);
    return useful;
}

bool es_batch_run(const es_context *context, const es_config *config, es_time_range period,
                  es_pass *read, void *source, es_error *error) {
    if ((config->batch.save && !es_file_check_writable(config->batch.save, error)) ||
        (config->batch.passes > 1 && !check_second_pass_is_of_use(config, error))) {
        return false;
    }
    es_aggregation aggregation = {
        context,
        config,
        period,
        ES_TIME_MAX,
        .coverage = json_pack("{sb s[]}", "complete", true, "notes"),
        .two_kinds =
            es_two_kinds_of(&config->input, config->input.src_field, config->input.dst_field),
        .cut_before_ms = ES_TIME_MIN + 1,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .store = {config->sketch.settings, es_window_grid_of(&config->windows)}};
    bool done = read(source, &aggregation, error);
    if (done && !aggregation.counts.events && es_period_is_bounded(period)) {
        es_log(context, ES_LOG_WARNING, "no event is in the range from %s to %s",
               period.from_ms > ES_TIME_MIN ? es_time_text(period.from_ms).text : "the beginning",
               period.to_ms < ES_TIME_MAX ? es_time_text(period.to_ms).text : "the end");
    }
    done = done && (config->windows.window_ms ? print_windows(&aggregation, error)
                                              : print_whole(&aggregation, read, source, error));
    json_decref(aggregation.coverage);
    json_decref(aggregation.cut_note);
    es_recount_free(aggregation.recount);
    es_pane_store_clear(&aggregation.store);
    es_spill_file_close(&aggregation.spill);
    return done;
}
