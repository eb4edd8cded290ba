/* The command show: prints a job's reports from its output topic. */
#include "cli/commands.h"
#include "report/offsets.h"
#include "report/report.h"
#include "report/report_reader.h"
#include "runtime/clock.h"
#include "runtime/progress.h"

#include <stdio.h>
#include <unistd.h>

enum { POLL_MS = 100, QUIET_WAIT_MS = 10000 };

typedef struct show_state {
    es_context *context;
    const es_config *config;
    es_report_reader reader;
    es_end_offsets ends;
    bool ends_known;
    es_progress progress;
    size_t printed;
} show_state;

static bool print(void *context, const json_t *report) {
    show_state *state = context;
    const es_config *config = state->config;
    if (config->show.follow && !config->report.json) {
        const bool redraw = isatty(STDOUT_FILENO);
        fputs(redraw ? "\033[H\033[2J" : &"\n"[!state->printed], stdout);
    }
    es_error error;
    state->printed++;
    if (!es_report_print(report, &config->report, &error)) {
        es_stop_for(state->context, &error);
    }
    return !es_stopping(state->context);
}

/* The first report tells which topics the job reads. */
static bool find_ends(show_state *state, es_error *error) {
    const json_t *topics = json_object_get(state->reader.latest, "topics");
    es_list_release(&state->ends);
    for (size_t i = 0; i < json_array_size(topics); i++) {
        const char *topic = json_string_value(json_array_get(topics, i));
        if (topic && !es_end_offsets_add(&state->ends, state->reader.client, topic, error)) {
            return false;
        }
    }
    state->ends_known = true;
    return true;
}

static bool poll_reports(show_state *state, es_error *error) {
    const es_config *config = state->config;
    const bool waits = config->show.wait || config->show.follow;
    int32_t partitions = 1;
    if (!state->reader.latest &&
        !es_partition_count(state->reader.client, config->job.output_topic, &partitions, error)) {
        return false;
    }
    if (partitions && !es_report_reader_read(&state->reader, error)) {
        return false;
    }
    const json_t *report = state->reader.latest;
    if (!report) {
        return waits || es_fail(error, ES_ERROR_SYSTEM,
                                "the job %s has no report: the topic %s %s. --wait waits for one",
                                config->job.name, config->job.output_topic,
                                partitions ? "holds none" : "does not exist");
    }
    if (state->printed) {
        return true;
    }
    if (config->show.wait && !state->ends_known && !find_ends(state, error)) {
        return false;
    }
    if (!es_report_reaches(report, &state->ends)) {
        es_progress_show(&state->progress, json_integer_value(json_object_get(report, "events")),
                         es_report_progress(report, &state->ends));
        return true;
    }
    if (!es_report_check_log(report, &state->ends, state->reader.client, error)) {
        return false;
    }
    es_progress_end(&state->progress);
    print(state, report);
    state->reader.on_report = print;
    state->reader.context = state;
    return true;
}

static bool watch(show_state *state, es_error *error) {
    es_context *context = state->context;
    const es_config *config = state->config;
    es_retry retry = {.activity = "read the reports"};
    int64_t hint_due_ms = es_now_ms() + QUIET_WAIT_MS;
    do {
        if (poll_reports(state, error)) {
            es_retry_succeeded(context, &retry);
        } else if (!(config->show.wait || config->show.follow) ||
                   !es_retry_wait(context, &retry, error)) {
            return false;
        }
        if (!state->reader.latest && es_now_ms() >= hint_due_ms) {
            es_log(context, ES_LOG_INFO,
                   "waiting for the first report on the topic %s; is a coordinator running?",
                   config->job.output_topic);
            hint_due_ms = INT64_MAX;
        }
    } while ((config->show.follow || !state->printed) && es_pause(context, POLL_MS));
    return true;
}

bool es_command_show(es_context *context, const es_config *config, es_error *error) {
    es_client *client = es_client_connect(context, &config->kafka, error);
    show_state state = {
        .context = context,
        .config = config,
        .reader = es_report_reader_of(client, &config->job),
        .progress = es_progress_start("counted"),
    };
    const bool done = client && watch(&state, error);
    es_list_release(&state.ends);
    es_report_reader_release(&state.reader);
    es_client_free(client);
    return done;
}
