#include "cli/commands.h"
#include "files/edges.h"
#include "batch/batch_report.h"
#include "batch/file_pass.h"
#include "runtime/file_io.h"

#include <sys/stat.h>

static bool read_files(void *source, es_tally *tally, es_error *error) {
    es_stream *stream = es_files_open(source, error);
    const bool done = stream && es_take_in(stream, tally, error);
    es_stream_close(stream);
    return done;
}

static bool check_input(const es_config *config, const char *path, es_error *error) {
    struct stat input;
    const bool exists = stat(path, &input) == 0;
    if (config->save && es_file_overwrites(config->save, path)) {
        return es_fail(error, ES_ERROR_ARGUMENT, "--save would overwrite the input %s", path);
    }
    const bool standard = strcmp(path, "-") == 0;
    return config->passes < 2 || !(exists || standard) || es_file_can_be_read_again(path) ||
           es_fail(
               error, ES_ERROR_ARGUMENT,
               "--passes 2 needs input that can be read twice, and %s cannot; save it to a file",
               standard ? "standard input" : path);
}

/* Files have no offsets, so any number is a time. */
static bool settle_point(const es_config *config, es_point *point, es_error *error) {
    point->kind = point->kind == ES_POINT_NUMBER ? ES_POINT_TIME : point->kind;
    if (point->kind == ES_POINT_OFFSET) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "a file has no offsets; give --from and --to times");
    }
    return config->time_field || (point->kind == ES_POINT_NONE && !config->window_ms) ||
           es_fail(error, ES_ERROR_ARGUMENT,
                   "%s needs the rows' times; name them with --time-field",
                   config->window_ms ? "--window" : "a range");
}

bool es_command_analyze(es_context *context, es_error *error) {
    const es_config *config = &context->config;
    es_point from = config->from;
    es_point to = config->to;
    es_period period;
    bool done = settle_point(config, &from, error) && settle_point(config, &to, error) &&
                es_period_of(from, to, &period, error);
    for (size_t i = 0; done && i < config->operands.count; i++) {
        done = check_input(config, config->operands.items[i], error);
    }
    return done && es_history_report(context, period, read_files, context, error);
}
