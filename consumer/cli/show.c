/* The command show: prints a job's reports from its output topic. */
#include "cli/commands.h"
#include "report/offsets.h"
#include "report/report.h"
#include "report/report_reader.h"
#include "runtime/clock.h"
#include "runtime/progress.h"
#include "state/records.h"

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
    json_t *checked_state_id; /* of the last report that was not passed over */
    bool told_of_old_state;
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

typedef struct job_search {
    const char *state_id;
    bool matches;
} job_search;

/* The earliest job record holds. */
static bool compare_job_record(void *context, const es_record *record) {
    job_search *search = context;
    es_key key;
    snprintf(key.text, sizeof key.text, ES_KEY_JOB "%s", search->state_id);
    search->matches = es_key_is(&key, record->key);
    return !record->value.data || record->key.size < strlen(ES_KEY_JOB) ||
           memcmp(record->key.data, ES_KEY_JOB, strlen(ES_KEY_JOB)) != 0;
}

/* Whether the state that the report was made from has been deleted. It needs the permission to read
 * the state topic, and passes without that. A report of release 1 does not name that topic. */
static bool check_state(show_state *state, const json_t *report, bool *gone, es_error *error) {
    const char *named = json_string_value(json_object_get(report, "state_topic"));
    job_search search = {json_string_value(json_object_get(report, "state_id"))};
    es_partition_offset start = {named ? named : state->config->job.state_topic};
    int32_t partitions = 0;
    const bool known =
        search.state_id &&
        es_partition_count(state->reader.client, start.topic, &partitions, error) &&
        (!partitions || es_scan(state->reader.client, &start, compare_job_record, &search, error));
    *gone = known && !search.matches && (partitions || named);
    if (*gone && !state->told_of_old_state) {
        es_log(state->context, ES_LOG_WARNING,
               "the last report is of an earlier run of the job, whose state in the topic %s has "
               "been deleted%s",
               start.topic, state->config->show.wait ? "; waiting for a new one" : "");
        state->told_of_old_state = true;
    }
    return known || !search.state_id || error->status != ES_ERROR_UNAVAILABLE;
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
    const json_t *state_id = json_object_get(report, "state_id");
    bool gone = false;
    if (!json_equal(state_id, state->checked_state_id) &&
        !check_state(state, report, &gone, error)) {
        return false;
    }
    if (gone && config->show.wait) {
        return true;
    }
    json_decref(state->checked_state_id);
    state->checked_state_id = json_incref((json_t *)state_id);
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
    json_decref(state.checked_state_id);
    es_report_reader_release(&state.reader);
    es_client_free(client);
    return done;
}
