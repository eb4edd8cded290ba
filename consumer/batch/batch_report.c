#include "batch/batch_report.h"

#include "runtime/file_io.h"
#include "runtime/number_text.h"

#include <stdlib.h>
#include <unistd.h>

int64_t es_threads_of(const es_config *config) {
    return config->batch.threads ? config->batch.threads
                                 : es_later(1, sysconf(_SC_NPROCESSORS_ONLN));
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

/* Takes over the coverage. */
static bool print(const es_aggregation *aggregation, const es_sketch *sketch, json_t *coverage,
                  es_error *error) {
    const es_config *config = aggregation->config;
    json_t *report = es_report_with_coverage(
        es_report_new(sketch, aggregation->recount, config->report.options, error), coverage,
        error);
    const bool done = report && es_report_print(report, &config->report, error);
    json_decref(report);
    return done;
}

static json_t *coverage_of(const es_aggregation *aggregation, int64_t events) {
    es_counts counts = aggregation->counts;
    counts.events = events;
    return es_coverage_with_counts(json_deep_copy(aggregation->coverage), &counts);
}

static bool print_window(es_aggregation *aggregation, int64_t start_ms, size_t first,
                         es_error *error) {
    const es_config *config = aggregation->config;
    const es_pane_entries *entries = &aggregation->spill.entries;
    const int64_t end_ms = start_ms + config->windows.window_ms;
    int64_t events = 0;
    size_t end = first;
    for (; end < es_list_count(entries) && entries->items[end].start_ms < end_ms; end++) {
        events += entries->items[end].events;
    }
    es_sketch *sum =
        es_spill_file_sum(&aggregation->spill, first, end - first, config->sketch.settings, error);
    if (!sum) {
        return false;
    }
    json_t *coverage =
        es_json_with(coverage_of(aggregation, events), "window",
                     es_window_json(start_ms, end_ms, end_ms <= aggregation->open_from_ms, 0));
    if (start_ms < aggregation->period.from_ms || end_ms > aggregation->period.to_ms) {
        coverage = es_coverage_incomplete(
            coverage, json_string("The window reaches beyond the range of --from and --to."));
    }
    const bool done = print(aggregation, sum, coverage, error);
    es_sketch_free(sum);
    return done;
}

static bool print_windows(es_aggregation *aggregation, es_window_grid grid, es_error *error) {
    const es_pane_entries *entries = &aggregation->spill.entries;
    if (!es_list_count(entries)) {
        es_log(aggregation->context, ES_LOG_WARNING,
               "there is no event, and so no window to report");
    }
    bool done = es_spill_file_sort(&aggregation->spill, error);
    int64_t start_ms = ES_TIME_MIN;
    for (size_t first = 0; done && first < es_list_count(entries);) {
        if (entries->items[first].start_ms < start_ms) {
            first++;
            continue;
        }
        start_ms = es_later(start_ms, es_first_window(&grid, entries->items[first].start_ms));
        done = print_window(aggregation, start_ms, first, error);
        start_ms += grid.hop_ms;
        if (done && !aggregation->config->report.json) {
            putchar('\n');
        }
    }
    return done;
}

/* The second pass logs only errors, since the first has already warned about the input. */
static bool read_again(es_aggregation *aggregation, es_pass *read, void *source, es_error *error) {
    const es_context *context = aggregation->context;
    es_context quiet = {.log = context->log};
    quiet.log.level = ES_LOG_ERROR;
    const es_counts first = aggregation->counts;
    aggregation->recount = es_recount_new(aggregation->sketch, error);
    aggregation->context = &quiet;
    const bool done = aggregation->recount &&
                      (read(source, aggregation, error) || es_fail_at(error, "in the second pass"));
    aggregation->context = context;
    aggregation->counts = first;
    return done;
}

static bool print_whole(es_aggregation *aggregation, es_pass *read, void *source, es_error *error) {
    const es_config *config = aggregation->config;
    if (!aggregation->sketch) {
        aggregation->sketch =
            es_spill_file_sum(&aggregation->spill, 0, es_list_count(&aggregation->spill.entries),
                              config->sketch.settings, error);
    }
    if (!aggregation->sketch ||
        (config->batch.save && !es_save_sketch(aggregation->sketch, config, error))) {
        return false;
    }
    return (config->batch.save && strcmp(config->batch.save, "-") == 0) ||
           ((config->batch.passes < 2 || read_again(aggregation, read, source, error)) &&
            print(aggregation, aggregation->sketch,
                  coverage_of(aggregation, aggregation->counts.events), error));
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

bool es_batch_report(const es_context *context, const es_config *config, es_time_range period,
                     es_pass *read, void *source, es_error *error) {
    if ((config->batch.save && !es_file_check_writable(config->batch.save, error)) ||
        (config->batch.passes > 1 && !check_second_pass_is_of_use(config, error))) {
        return false;
    }
    const es_window_grid grid = es_window_grid_of(&config->windows);
    es_aggregation aggregation = {.context = context,
                                  .config = config,
                                  .period = period,
                                  .open_from_ms = ES_TIME_MAX,
                                  .coverage = json_pack("{sb s[]}", "complete", true, "notes"),
                                  .lock = PTHREAD_MUTEX_INITIALIZER};
    bool done = read(source, &aggregation, error);
    if (done && !aggregation.counts.events && es_time_range_is_bounded(period)) {
        es_log(context, ES_LOG_WARNING, "no event is in the range from %s to %s",
               period.from_ms > ES_TIME_MIN ? es_time_text(period.from_ms).text : "the beginning",
               period.to_ms < ES_TIME_MAX ? es_time_text(period.to_ms).text : "the end");
    }
    done = done && (grid.hop_ms ? print_windows(&aggregation, grid, error)
                                : print_whole(&aggregation, read, source, error));
    json_decref(aggregation.coverage);
    es_recount_free(aggregation.recount);
    es_sketch_free(aggregation.sketch);
    es_spill_file_release(&aggregation.spill);
    return done;
}
