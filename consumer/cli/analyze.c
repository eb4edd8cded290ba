/* The command analyze: checks its files and its range, and reports on them. */
#include "batch/batch_run.h"
#include "batch/file_pass.h"
#include "cli/commands.h"
#include "input/files/directory.h"
#include "input/files/file_stream.h"
#include "runtime/file_io.h"

#include <sys/stat.h>

static bool read_files(void *source, es_aggregation *aggregation, es_error *error) {
    (void)source;
    const es_config *config = aggregation->config;
    es_event_stream *stream =
        es_file_stream_open(aggregation->context, &config->input, &config->operands, error);
    const bool done = stream && es_read_stream(stream, aggregation, error);
    es_event_stream_close(stream);
    return done;
}

static bool check_input(const es_config *config, const char *path, es_error *error) {
    struct stat input;
    const bool exists = stat(path, &input) == 0;
    if (config->batch.save && es_file_overwrites(config->batch.save, path)) {
        return es_fail(error, ES_ERROR_ARGUMENT, "--save would overwrite the input %s", path);
    }
    const bool standard = strcmp(path, "-") == 0;
    return config->batch.passes < 2 || !(exists || standard) || es_file_can_be_read_again(path) ||
           es_fail(
               error, ES_ERROR_ARGUMENT,
               "--passes 2 needs input that can be read twice, and %s cannot; save it to a file",
               standard ? "standard input" : path);
}

/* Files have no offsets, so any number is a time. */
static bool resolve_range_end(const es_config *config, es_range_end *point, es_error *error) {
    point->kind = point->kind == ES_POINT_NUMBER ? ES_POINT_TIME : point->kind;
    if (point->kind == ES_POINT_OFFSET) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "a file has no offsets; give --from and --to times");
    }
    return config->input.time_field ||
           (point->kind == ES_POINT_NONE && !config->windows.window_ms) ||
           es_fail(error, ES_ERROR_ARGUMENT,
                   "%s needs the rows' times; name them with --time-field",
                   config->windows.window_ms ? "--window" : "a range");
}

bool es_command_analyze(es_context *context, const es_config *config, es_error *error) {
    es_range_end from = config->batch.from;
    es_range_end to = config->batch.to;
    es_time_range period;
    bool done = resolve_range_end(config, &from, error) && resolve_range_end(config, &to, error) &&
                es_time_range_of(from, to, &period, error);
    es_names files = {0};
    for (size_t i = 0; done && i < config->operands.count; i++) {
        done = es_list_input_files(config->operands.items[i], &files, error);
    }
    for (size_t i = 0; done && i < files.count; i++) {
        done = check_input(config, files.items[i], error);
    }
    es_names_release(&files);
    return done && es_batch_run(context, config, period, read_files, NULL, error);
}
