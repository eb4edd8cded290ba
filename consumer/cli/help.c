#include "cli/help.h"

#include "cli/setting_table.h"

#include <string.h>

enum { COLUMNS = 80, HELP_COLUMN = 28 };

const char es_help_purpose[] =
    "tells what a graph looks like, live, from a Kafka topic of its edges";

const char es_help_precedence[] =
    "A flag overrides a variable, which overrides the file named by `--config`. The file has\n"
    "lines such as `brokers = kafka:9092`, and comments that begin with `#`. Settings for\n"
    "librdkafka add up from all three; `EDGESKETCH_KAFKA_PROPERTY` takes one a line. Keep\n"
    "passwords in the file or the variable, since other users can see a process's flags.";

const char es_help_output[] =
    "Results go to standard output, and all else to standard error. The exit status is 0 when\n"
    "done, 1 after a failure, and 2 for wrong usage.";

/* From `column` on, with later lines indented. Returns the column that it ends in. */
static size_t put_wrapped(FILE *out, const char *text, size_t column, size_t indent) {
    while (*text) {
        const size_t length = strcspn(text, " ");
        if (column > indent && column + 1 + length > COLUMNS) {
            fprintf(out, "\n%*s", (int)indent, "");
            column = indent;
        }
        column += (size_t)fprintf(out, "%s%.*s", column > indent ? " " : "", (int)length, text);
        text += length + strspn(text + length, " ");
    }
    return column;
}

void es_help_program(FILE *out) {
    fprintf(out, "edgesketch %s.\n\nUsage: edgesketch COMMAND [FLAGS]\n\nCommands:\n",
            es_help_purpose);
    for (size_t i = 0; es_command_at(i); i++) {
        fprintf(out, "  %-13s%s\n", es_command_at(i)->name, es_command_at(i)->summary);
    }
    fputs("\nEach has --help. 'edgesketch help settings' lists every setting.\n"
          "'edgesketch help man' prints the man page, and 'edgesketch completion SHELL' the\n"
          "completion for bash, zsh or fish.\n\n"
          "Example:\n  edgesketch demo\n",
          out);
}

static void put_setting(FILE *out, const es_setting *setting) {
    const int width = fprintf(out, "  --%s%s%s", setting->name, setting->placeholder ? " " : "",
                              setting->placeholder ? setting->placeholder : "");
    const bool crowded = width + 2 > HELP_COLUMN;
    fprintf(out, "%s%*s", crowded ? "\n" : "", HELP_COLUMN - (crowded ? 0 : width), "");
    const size_t column = put_wrapped(out, setting->help, HELP_COLUMN, HELP_COLUMN);
    if (setting->default_value) {
        char default_value[64];
        snprintf(default_value, sizeof default_value, "[%s]", setting->default_value);
        put_wrapped(out, default_value, column, HELP_COLUMN);
    }
    fputc('\n', out);
}

void es_help_command(FILE *out, const es_command *command) {
    fprintf(out, "%s.\n\nUsage: edgesketch %s %s [FLAGS]\n\n", command->summary, command->name,
            command->synopsis);
    put_wrapped(out, command->description, 0, 0);
    fputs("\n\nFlags, with their [defaults]:\n", out);
    for (size_t i = 0; es_setting_at(i); i++) {
        if (es_setting_at(i)->commands & command->id) {
            put_setting(out, es_setting_at(i));
        }
    }
    fprintf(out, "\nEach is also a variable, such as EDGESKETCH_LOG_LEVEL.\n\nExample:\n  %s\n",
            command->example);
}

void es_put_command_names(FILE *out, unsigned commands, const char *separator) {
    const char *before = "";
    for (size_t i = 0; es_command_at(i); i++) {
        if (commands & es_command_at(i)->id) {
            fprintf(out, "%s%s", before, es_command_at(i)->name);
            before = separator;
        }
    }
}

static void put_row(FILE *out, const es_setting *setting) {
    fprintf(out, "| `--%s%s", setting->name, setting->placeholder ? " " : "");
    for (const char *at = setting->placeholder; at && *at; at++) {
        fprintf(out, "%s%c", *at == '|' ? "\\" : "", *at);
    }
    fprintf(out, "` | `%s` | %s | %s | ", es_variable_of(setting).text,
            setting->default_value ? setting->default_value : "", setting->help);
    es_put_command_names(out, setting->commands, ", ");
    fputs(" |\n", out);
}

void es_help_settings(FILE *out) {
    fprintf(out,
            "# Settings\n\n%s\n\n%s\n\n`edgesketch help settings` prints this page.\n\n"
            "| flag | variable | default | meaning | commands |\n| --- | --- | --- | --- | --- |\n",
            es_help_precedence, es_help_output);
    for (size_t i = 0; es_setting_at(i); i++) {
        put_row(out, es_setting_at(i));
    }
}
