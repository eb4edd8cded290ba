/* merge and estimate: the commands on saved sketches. */
#include "batch/batch_run.h"
#include "cli/commands.h"
#include "runtime/file_io.h"

#include <stdlib.h>

typedef struct sketch_files {
    const es_names *paths;
    /* One for each path. Those of pipes are kept, since they can be asked for twice. */
    es_buffer *contents;
    size_t current;
    bool read;
} sketch_files;

static const uint8_t *load(void *context, size_t index, size_t *size, es_error *error) {
    sketch_files *state = context;
    if (es_file_can_be_read_again(state->paths->items[state->current])) {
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
    sketch_files state = {.paths = paths,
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

bool es_command_merge(es_context *context, const es_config *config, es_error *error) {
    (void)context;
    es_sketch *sum = es_file_check_writable(config->batch.save, error)
                         ? sum_files(&config->operands, error)
                         : NULL;
    const bool done = sum && es_save_sketch(sum, config, error);
    es_sketch_free(sum);
    return done;
}

bool es_command_estimate(es_context *context, const es_config *config, es_error *error) {
    (void)context;
    es_sketch *sketch = sum_files(&config->operands, error);
    json_t *report = sketch ? es_report_new(sketch, NULL, config->report.options, error) : NULL;
    json_object_del(report, "multiplicities");
    const bool done = report && es_report_print(report, &config->report, error);
    json_decref(report);
    es_sketch_free(sketch);
    return done;
}
