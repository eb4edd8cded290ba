/* bench_seeds FIRST COUNT FILE [FLAGS]: the reports of `edgesketch analyze` for many seeds, one a
 * line, with the file read only once. */
#include "cli/configure.h"
#include "input/files/file_stream.h"
#include "report/report.h"

#include <stdio.h>
#include <stdlib.h>

static bool load(const es_context *context, const es_config *config, es_batch *batch,
                 es_error *error) {
    es_event_stream *stream =
        es_file_stream_open(context, &config->input, &config->operands, error);
    es_read_status step = stream ? ES_READ_OK : ES_READ_FAILED;
    es_event event;
    while (step == ES_READ_OK && (step = stream->next(stream, &event, error)) == ES_READ_OK) {
        step =
            es_batch_add(batch, event.src, event.dst, event.delta, error) ? step : ES_READ_FAILED;
    }
    es_event_stream_close(stream);
    return step == ES_READ_END;
}

static bool print_report(const es_config *config, const es_batch *batch, es_error *error) {
    es_sketch *sketch = es_sketch_new(config->sketch.settings, error);
    bool ready = sketch && es_sketch_update(sketch, batch, error);
    es_recount *recount = ready && config->batch.passes > 1 ? es_recount_new(sketch, error) : NULL;
    ready &= config->batch.passes < 2 || (recount && es_recount_update(recount, batch, error));
    json_t *report = ready ? es_report_new(sketch, recount, config->report.options, error) : NULL;
    const bool done = report && es_report_print(report, &config->report, error);
    json_decref(report);
    es_recount_free(recount);
    es_sketch_free(sketch);
    return done;
}

int main(int count, char **arguments) {
    es_context context = {0};
    es_config config = {0};
    es_error error = {ES_ERROR_ARGUMENT, "usage: bench_seeds FIRST COUNT FILE [FLAGS]"};
    es_batch *batch = es_batch_new(&error);
    bool done = batch && count > 3 &&
                es_configure(&context, &config, es_command_named("analyze"), count - 3,
                             arguments + 3, &error) &&
                load(&context, &config, batch, &error);
    config.report.json = true;
    for (uint64_t i = 0; done && i < strtoull(arguments[2], NULL, 10); i++) {
        es_settings_set_seed(config.sketch.settings, strtoull(arguments[1], NULL, 10) + i);
        done = print_report(&config, batch, &error);
    }
    if (!done) {
        fprintf(stderr, "%s\n", error.message);
    }
    es_batch_free(batch);
    es_config_release(&config);
    return done ? EXIT_SUCCESS : EXIT_FAILURE;
}
