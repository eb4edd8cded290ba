#include "cli/usage_checks.h"

#include "aggregate/window_grid.h"
#include "cli/setting_table.h"
#include "input/mapping/edge_fields.h"
#include "runtime/file_io.h"
#include "runtime/names.h"

static bool check_topics_differ(const es_config *config, es_error *error) {
    const char *const own[] = {config->job.state_topic, config->job.output_topic,
                               config->job.rejected_topic};
    for (size_t i = 0; config->job.name && i < ES_COUNT_OF(own); i++) {
        if (es_names_find(&config->job.topics, own[i]) || strcmp(own[i], own[(i + 1) % 3]) == 0) {
            return es_fail_usage(error, "the topic %s cannot serve the job in two ways", own[i]);
        }
    }
    return true;
}

bool es_has_windows(const es_command *command) {
    return es_setting_named("window", strlen("window"))->commands & command->id;
}

static bool check_windows(const es_config *config, es_error *error) {
    const es_window_grid grid = es_window_grid_of(&config->windows);
    if (!grid.window_ms) {
        return (!config->windows.hop_ms && config->windows.grace_ms < 0) ||
               es_fail_usage(error, "--hop and --grace need --window");
    }
    if (grid.hop_ms > grid.window_ms) {
        return es_fail_usage(error, "--hop must not be longer than --window");
    }
    if (grid.window_ms / grid.pane_ms > ES_MAX_PANES_PER_WINDOW) {
        return es_fail_usage(error,
                             "the window would have more than %d panes; choose a longer --hop that "
                             "divides it",
                             ES_MAX_PANES_PER_WINDOW);
    }
    return (!config->batch.save && config->batch.passes < 2) ||
           es_fail_usage(
               error, "%s is for one graph; in place of --window, choose it with --from and --to",
               config->batch.save ? "--save" : "--passes 2");
}

static bool check_html_is_no_input(const es_config *config, char *const *inputs, size_t count,
                                   es_error *error) {
    for (size_t i = 0; i < count; i++) {
        if (inputs[i] && es_file_overwrites(config->report.html, inputs[i])) {
            return es_fail_usage(error, "--html would overwrite the input %s", config->report.html);
        }
    }
    return true;
}

static bool check_html(const es_config *config, const es_command *command, es_error *error) {
    if (!config->report.html ||
        !(es_setting_named("html", strlen("html"))->commands & command->id)) {
        return true;
    }
    if (strcmp(config->report.html, "-") == 0) {
        return es_fail_usage(error, "--html needs a file, since standard output has the report");
    }
    if (config->batch.save && strcmp(config->batch.save, "-") == 0) {
        return es_fail_usage(error, "--save - makes no report for --html to save");
    }
    if (config->batch.save && (strcmp(config->report.html, config->batch.save) == 0 ||
                               es_file_overwrites(config->report.html, config->batch.save))) {
        return es_fail_usage(error, "--html and --save need a file each");
    }
    const es_names *schemas = &config->input.schema_files;
    return check_html_is_no_input(config, config->operands.items, config->operands.count, error) &&
           check_html_is_no_input(config, schemas->items, schemas->count, error) &&
           check_html_is_no_input(config, &config->config_file, 1, error) &&
           es_file_check_writable(config->report.html, error);
}

bool es_check_usage(const es_config *config, const es_command *command, es_error *error) {
    const unsigned id = command->id;
    const bool sends = id == ES_PRODUCE || (id == ES_GENERATE && config->job.topics.count);
    const bool runs_job = id & (ES_WORKER | ES_COORDINATOR | ES_RUN);
    const bool needs_job = runs_job || (id & (ES_SHOW | ES_STATUS));
    const struct {
        bool missing;
        const char *what;
    } needs[] = {
        {config->operands.count < command->min_operands, "a file"},
        {(sends || needs_job || id == ES_REPLAY) && !config->kafka.brokers, "--brokers"},
        {(sends || runs_job || id == ES_REPLAY) && !config->job.topics.count, "--topics"},
        {needs_job && !config->job.name, "--job"},
        {config->input.time_format && !config->input.time_field &&
             (es_setting_named("time-format", strlen("time-format"))->commands & id),
         "--time-field for --time-format"},
        {id == ES_MERGE && !config->batch.save, "--save"},
        {sends && config->job.topics.count > 1, "a single topic"},
    };
    for (size_t i = 0; i < ES_COUNT_OF(needs); i++) {
        if (needs[i].missing) {
            return es_fail_usage(error, "%s needs %s", command->name, needs[i].what);
        }
    }
    /* Errors name the brokers, and would show a password that stood before one. */
    if (config->kafka.brokers && strchr(config->kafka.brokers, '@')) {
        return es_fail_usage(error,
                             "--brokers takes no login; set sasl.username and sasl.password");
    }
    /* The extra argument is not repeated: it may be half of a password with a blank in it. */
    if (config->operands.count > command->max_operands) {
        return es_fail_usage(error, "%s takes %s", command->name,
                             command->max_operands ? "one file" : "flags only");
    }
    if (config->input.layout > ES_LAYOUT_EDGES && es_has_field_flags(&config->input)) {
        return es_fail_usage(error, "only --layout edges has columns that a field flag could name");
    }
    if (config->input.tombstones == ES_TOMBSTONES_DELETE && config->input.delta_field) {
        return es_fail_usage(error, "a tombstone does not say what --delta-field had added, so "
                                    "--tombstones delete cannot go with it");
    }
    return (!runs_job || check_topics_differ(config, error)) &&
           (!es_has_windows(command) || check_windows(config, error)) &&
           check_html(config, command, error);
}
