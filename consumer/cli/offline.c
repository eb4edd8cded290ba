/* analyze, merge and estimate: the commands that need no Kafka. */
#include "cli/commands.h"
#include "files/edges.h"
#include "report/report.h"
#include "support/files.h"
#include "support/progress.h"

#include <stdlib.h>
#include <sys/stat.h>

enum { BATCH_EVENTS = 4096 };

static bool sketch_stream(es_stream *stream, es_sketch *sketch, int64_t *events, es_error *error) {
    es_batch *batch = es_batch_new(error);
    es_progress progress = es_progress_start("reading");
    es_step step = batch ? ES_STEP_EVENT : ES_STEP_FAILED;
    while (step == ES_STEP_EVENT) {
        es_event event;
        for (size_t size = 0; size < BATCH_EVENTS && step == ES_STEP_EVENT; size++) {
            step = stream->next(stream, &event, error);
            if (step == ES_STEP_EVENT &&
                !es_batch_add(batch, event.src, event.dst, event.delta, error)) {
                step = ES_STEP_FAILED;
            }
        }
        if (step != ES_STEP_FAILED && !es_sketch_update(sketch, batch, error)) {
            step = ES_STEP_FAILED;
        }
        *events += (int64_t)es_batch_size(batch);
        es_batch_truncate(batch, 0);
        es_progress_show(&progress, *events, stream->share_read(stream));
    }
    es_progress_end(&progress);
    es_batch_free(batch);
    return step == ES_STEP_END;
}

static bool save(const es_sketch *sketch, const char *path, es_error *error) {
    size_t size = 0;
    uint8_t *bytes = es_sketch_encode(sketch, &size, error);
    const bool done = bytes && es_file_write(path, bytes, size, error);
    free(bytes);
    return done;
}

/* `stream` is NULL for a saved sketch, which does not know its events. */
static bool print_report(const es_sketch *sketch, const es_stream *stream, int64_t events,
                         const es_config *config, es_error *error) {
    json_t *report = es_report_new(sketch, config->options, error);
    if (!report) {
        return false;
    }
    if (stream) {
        json_t *notes = es_note_lost_changes(json_incref(json_object_get(report, "notes")),
                                             stream->lost_changes);
        report = es_report_with_counts(es_json_with(report, "notes", notes), events,
                                       stream->rejected, stream->skipped);
        report = es_json_with(report, "complete", json_boolean(!stream->lost_changes));
    }
    const bool done = report ? es_report_print(report, config, error) : es_fail_memory(error);
    json_decref(report);
    return done;
}

static bool check_save_spares_input(const es_config *config, es_error *error) {
    struct stat target;
    struct stat input;
    for (size_t i = 0; i < config->operands.count; i++) {
        if (stat(config->save, &target) == 0 && stat(config->operands.items[i], &input) == 0 &&
            S_ISREG(target.st_mode) && target.st_dev == input.st_dev &&
            target.st_ino == input.st_ino) {
            return es_fail(error, ES_ERROR_ARGUMENT, "--save would overwrite the input %s",
                           config->operands.items[i]);
        }
    }
    return true;
}

bool es_command_analyze(es_context *context, es_error *error) {
    const es_config *config = &context->config;
    if (config->save &&
        !(check_save_spares_input(config, error) && es_file_check_writable(config->save, error))) {
        return false;
    }
    es_stream *stream = es_files_open(context, error);
    es_sketch *sketch = stream ? es_sketch_new(config->sketch, error) : NULL;
    int64_t events = 0;
    const bool done = sketch && sketch_stream(stream, sketch, &events, error) &&
                      (!config->save || save(sketch, config->save, error)) &&
                      ((config->save && strcmp(config->save, "-") == 0) ||
                       print_report(sketch, stream, events, config, error));
    es_sketch_free(sketch);
    es_stream_close(stream);
    return done;
}

typedef struct loading {
    const es_names *paths;
    es_buffer
        *contents; /* one for each path; those of pipes stay, since they can be asked for twice */
    size_t current;
    bool read;
} loading;

static bool can_be_read_again(const char *path) {
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static const uint8_t *load(void *context, size_t index, size_t *size, es_error *error) {
    loading *state = context;
    if (can_be_read_again(state->paths->items[state->current])) {
        es_buffer_release(&state->contents[state->current]);
    }
    es_buffer *content = &state->contents[index];
    state->current = index;
    state->read =
        content->data || es_file_read(state->paths->items[index], ES_SKETCH_MAGIC, content, error);
    *size = content->size;
    return state->read ? content->data : NULL;
}

static es_sketch *sum_files(const es_names *paths, es_error *error) {
    loading state = {.paths = paths,
                     .contents = es_allocate(paths->count, sizeof(es_buffer), error)};
    if (!state.contents) {
        return NULL;
    }
    es_sketch *sum = es_sketch_sum(paths->count, load, &state, error);
    if (!sum && error->status == ES_ERROR_MISMATCH) {
        es_error_prefix(error, "cannot merge %s with %s", paths->items[state.current],
                        paths->items[0]);
    } else if (!sum && state.read) {
        es_error_prefix(error, "%s", paths->items[state.current]);
    }
    for (size_t i = 0; i < paths->count; i++) {
        es_buffer_release(&state.contents[i]);
    }
    free(state.contents);
    return sum;
}

bool es_command_merge(es_context *context, es_error *error) {
    const es_config *config = &context->config;
    es_sketch *sum =
        es_file_check_writable(config->save, error) ? sum_files(&config->operands, error) : NULL;
    const bool done = sum && save(sum, config->save, error);
    es_sketch_free(sum);
    return done;
}

bool es_command_estimate(es_context *context, es_error *error) {
    es_sketch *sketch = sum_files(&context->config.operands, error);
    const bool done = sketch && print_report(sketch, NULL, 0, &context->config, error);
    es_sketch_free(sketch);
    return done;
}
