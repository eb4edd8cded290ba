/* getopt_long is not used, since it accepts abbreviations, which any new flag could break. */
#include "cli/configure.h"

#include "cli/secret_files.h"
#include "cli/setting_values.h"
#include "cli/usage_checks.h"
#include "runtime/file_io.h"
#include "runtime/list.h"
#include "runtime/names.h"

#include <stdio.h>
#include <stdlib.h>

/* The embedded cluster keeps 5 MiB in each partition of the state topic. */
enum { MAX_DEMO_SKETCH_BYTES = 32 << 20 };

typedef struct flag {
    const es_setting *setting;
    const char *value;
} flag;

typedef ES_LIST(flag) flag_list;

/* Of the name that the text begins with. What follows may be a secret that lacks its "=". */
static size_t name_length(const char *text) {
    return strcspn(text, "=: \t\n");
}

static bool fail_unknown(const char *argument, es_error *error) {
    const size_t length = name_length(argument);
    const char *name = argument + strspn(argument, "-");
    if (argument[length] && argument[length] != '=') {
        return es_fail_usage(error, "expected = or a new argument after %.*s", (int)length,
                             argument);
    }
    for (size_t i = 0; es_setting_at(i); i++) {
        if (strncmp(es_setting_at(i)->name, name, 4) == 0) {
            return es_fail_usage(error, "there is no flag %.*s; did you mean --%s?", (int)length,
                                 argument, es_setting_at(i)->name);
        }
    }
    return es_fail_usage(error, "there is no flag %.*s", (int)length, argument);
}

/* Reads the flag at `*at`, and its value, which may be the next argument. */
static bool read_flag(int count, char *const *arguments, int *at, flag *found, es_error *error) {
    const char *argument = arguments[*at];
    const size_t length = strcspn(argument, "=");
    if (argument[1] == 'X') {
        *found = (flag){es_setting_named("kafka-property", 14), argument[2] ? argument + 2 : NULL};
    } else {
        found->setting = argument[1] == '-' ? es_setting_named(argument + 2, length - 2) : NULL;
        found->value = argument[length] ? argument + length + 1 : NULL;
    }
    if (!found->setting) {
        return fail_unknown(argument, error);
    }
    if (!found->value && !found->setting->placeholder) {
        found->value = "true";
    } else if (!found->value && *at + 1 < count && strncmp(arguments[*at + 1], "--", 2) != 0) {
        found->value = arguments[++*at];
    }
    return found->value ||
           es_fail_usage(error, "%s needs a value: %s", argument, found->setting->placeholder);
}

static bool read_arguments(es_config *config, int count, char *const *arguments, flag_list *flags,
                           es_error *error) {
    bool only_operands = false;
    for (int at = 0; at < count; at++) {
        const char *argument = arguments[at];
        bool done = true;
        if (only_operands || argument[0] != '-' || !argument[1]) {
            done = es_names_add(&config->operands, argument, strlen(argument), error);
        } else if (strcmp(argument, "--") == 0) {
            only_operands = true;
        } else {
            flag *found = es_list_add(flags, error);
            done = found && read_flag(count, arguments, &at, found, error);
        }
        if (!done) {
            return false;
        }
    }
    return true;
}

static char *trimmed(char *text) {
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && strchr(" \t\r", text[length - 1])) {
        text[--length] = '\0';
    }
    return text;
}

/* A command opens no secret that it has no use for, so that one who may not read a job's secrets
 * can still share its other settings. */
static bool apply(es_config *config, const es_command *command, const es_setting *setting,
                  const char *text, es_error *error) {
    const bool opens_file =
        setting->set == es_set_from_file || setting->set == es_set_property_file;
    return (opens_file && !(setting->commands & command->id)) ||
           setting->set(setting, text, config, error);
}

/* A line may hold a password, so no more than what looks like a name is repeated. */
static bool apply_line(es_config *config, const es_command *command, char *line, es_error *error) {
    line = trimmed(line);
    if (!*line || *line == '#') {
        return true;
    }
    char *equals = strchr(line, '=');
    if (equals) {
        *equals = '\0';
    }
    const char *name = trimmed(line);
    if (!equals || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789._-")]) {
        return es_fail_usage(error, "expected name = value, with a name in lower case");
    }
    const es_setting *setting = es_setting_named(name, strlen(name));
    if (!setting || strcmp(name, "config") == 0) {
        return es_fail_usage(
            error, "there is no setting '%.40s'%s", name,
            strchr(name, '.') ? "; for librdkafka, write kafka-property = NAME=VALUE" : "");
    }
    return apply(config, command, setting, trimmed(equals + 1), error) ||
           es_fail_at(error, "%s", name);
}

static bool apply_file(es_config *config, const es_command *command, const char *path,
                       es_error *error) {
    es_buffer content = {0};
    bool done = es_file_read(path, NULL, &content, error);
    char *rest = (char *)content.data;
    if (done && strlen(rest) != content.size) {
        done = es_fail_usage(error, "%s is not UTF-8 text", path);
    }
    if (done && strncmp(rest, "\xef\xbb\xbf", 3) == 0) {
        rest += 3;
    }
    for (size_t number = 1; done && rest; number++) {
        done = apply_line(config, command, strsep(&rest, "\n"), error) ||
               es_fail_at(error, "%s, line %zu", path, number);
    }
    es_buffer_release(&content);
    return done;
}

/* Properties, of which there can be many, are on a line each. */
static bool apply_variable(es_config *config, const es_command *command, const es_setting *setting,
                           es_error *error) {
    const es_variable_name name = es_variable_of(setting);
    const char *value = getenv(name.text);
    if (!value || !*value) {
        return true;
    }
    const bool many = setting->set == es_set_header || setting->set == es_set_property ||
                      setting->set == es_set_property_file;
    char *copy = strdup(value);
    bool done = copy || es_fail_memory(error);
    for (char *rest = copy; done && rest;) {
        const char *item = strsep(&rest, many ? "\n" : "");
        done = !*item || apply(config, command, setting, item, error) ||
               es_fail_at(error, "%s", name.text);
    }
    free(copy);
    return done;
}

/* Warnings and errors about the settings are logged as the settings read so far ask. */
static void update_log(es_context *context, es_config *config) {
    config->log.job = config->job.name;
    context->log = config->log;
}

static bool apply_all(es_context *context, es_config *config, const es_command *command,
                      const flag_list *flags, es_error *error) {
    const char *path = getenv("EDGESKETCH_CONFIG");
    for (size_t i = 0; i < es_list_count(flags); i++) {
        path = strcmp(flags->items[i].setting->name, "config") == 0 ? flags->items[i].value : path;
    }
    bool done = true;
    for (size_t i = 0; done && es_setting_at(i); i++) {
        const es_setting *setting = es_setting_at(i);
        done =
            !setting->default_value || setting->set(setting, setting->default_value, config, error);
    }
    done = done && (!path || !*path || apply_file(config, command, path, error));
    for (size_t i = 0; done && es_setting_at(i); i++) {
        done = apply_variable(config, command, es_setting_at(i), error);
    }
    for (size_t i = 0; done && i < es_list_count(flags); i++) {
        const es_setting *setting = flags->items[i].setting;
        done = apply(config, command, setting, flags->items[i].value, error) ||
               es_fail_at(error, "--%s", setting->name);
        if (done && !(setting->commands & command->id)) {
            update_log(context, config);
            es_log(context, ES_LOG_WARNING, "--%s has no effect on %s", setting->name,
                   command->name);
        }
    }
    return done;
}

static bool name_topic(char **topic, const char *job, const char *suffix, es_error *error) {
    es_buffer name = {0};
    if (job && !*topic) {
        es_put_format(&name, "%s.%s", job, suffix);
        *topic = (char *)name.data;
    }
    return es_buffer_check(&name, error);
}

static bool name_topics(es_config *config, es_error *error) {
    return name_topic(&config->job.state_topic, config->job.name, "state", error) &&
           name_topic(&config->job.output_topic, config->job.name, "estimates", error) &&
           name_topic(&config->job.rejected_topic, config->job.name, "rejected", error);
}

static bool set_by_name(es_config *config, const char *name, const char *value, es_error *error) {
    const es_setting *setting = es_setting_named(name, strlen(name));
    return setting->set(setting, value, config, error);
}

/* The demo's fixed settings. They replace whatever the environment says of a real cluster. */
static bool configure_demo(es_config *config, es_error *error) {
    static const char *const fixed[][2] = {
        {"job", "demo"},
        {"group-id", "demo"},
        {"topics", "edges"},
        {"state-topic", "demo.state"},
        {"output-topic", "demo.estimates"},
        {"rejected-topic", "demo.rejected"},
        {"publish-interval", "700ms"},
        /* librdkafka 2.8 can take a second to close each of a worker's four clients. */
        {"shutdown-timeout", "6s"},
        {"pack", "2000"},
        {"partitions", "4"},
        {"kafka-property", "fetch.wait.max.ms=20"},
        /* Each rebalance of the embedded cluster takes nearly a whole session. */
        {"kafka-property", "session.timeout.ms=4000"},
        {"kafka-property", "heartbeat.interval.ms=300"},
    };
    if (config->sketch.bytes > MAX_DEMO_SKETCH_BYTES) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "the demo's cluster holds sketches of up to 32MiB");
    }
    es_names_release(&config->kafka.properties);
    es_names_release(&config->input.registry.addresses);
    config->kafka.embedded_cluster = true;
    config->log.level = config->log.level == ES_LOG_INFO ? ES_LOG_WARNING : config->log.level;
    for (size_t i = 0; i < ES_COUNT_OF(fixed); i++) {
        if (!set_by_name(config, fixed[i][0], fixed[i][1], error)) {
            return false;
        }
    }
    return config->http.address || set_by_name(config, "http", "0", error);
}

/* Fills in what one area needs to know of another's settings. */
static void derive(es_config *config, const es_command *command) {
    /* A file or the environment that is shared with a job must not give the demo windows. */
    if (!es_has_windows(command)) {
        config->windows.window_ms = 0;
    }
    config->input.needs_time =
        config->windows.window_ms || config->batch.from.kind || config->batch.to.kind;
    config->input.window_ms = config->windows.window_ms;
    config->input.sends_events = command->id == ES_PRODUCE;
    config->input.command = command->name;
    config->produce.topic = config->job.topics.count ? config->job.topics.items[0] : NULL;
    config->produce.use_event_time = config->input.time_field &&
                                     config->produce.record_time == ES_TIME_OF_EVENT &&
                                     !config->kafka.embedded_cluster;
    config->generator.seed = config->sketch.seed;
}

bool es_configure(es_context *context, es_config *config, const es_command *command, int count,
                  char *const *arguments, es_error *error) {
    flag_list flags = {0};
    *config = (es_config){.windows.grace_ms = -1};
    config->sketch.settings = es_settings_new(error);
    config->report.options = es_options_new(error);
    const bool done = config->sketch.settings && config->report.options &&
                      read_arguments(config, count, arguments, &flags, error) &&
                      apply_all(context, config, command, &flags, error) &&
                      name_topics(config, error) && es_check_usage(config, command, error) &&
                      (command->id != ES_DEMO || configure_demo(config, error));
    derive(config, command);
    update_log(context, config);
    es_list_release(&flags);
    return done;
}

void es_config_release(es_config *config) {
    for (size_t i = 0; es_setting_at(i); i++) {
        const es_setting *setting = es_setting_at(i);
        if (setting->set == es_set_text || setting->set == es_set_name ||
            setting->set == es_set_ranges || setting->set == es_set_address ||
            setting->set == es_set_words || setting->set == es_set_delimiter ||
            setting->set == es_set_time_format) {
            free(*(char **)((char *)config + setting->offset));
        }
    }
    es_names_release(&config->operands);
    es_names_release(&config->job.topics);
    es_names_release(&config->input.schema_files);
    es_names_release(&config->input.registry.headers);
    es_names_release(&config->input.registry.addresses);
    es_names_release(&config->kafka.properties);
    es_settings_free(config->sketch.settings);
    es_options_free(config->report.options);
}
