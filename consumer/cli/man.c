#include "cli/man.h"

#include "cli/help.h"
#include "cli/setting_table.h"

/* roff would typeset these as hyphens, quotes and accents, which no shell takes back. */
static const char *escape_of(char character) {
    switch (character) {
    case '-':
        return "\\-";
    case '\\':
        return "\\e";
    case '\'':
        return "\\(aq";
    case '^':
        return "\\(ha";
    case '~':
        return "\\(ti";
    case '\n':
        return " ";
    default:
        return NULL;
    }
}

/* Puts plain text, in which backquotes mark bold, between two pieces of roff. */
static void put(FILE *out, const char *before, const char *text, const char *after) {
    /* A line that begins with a dot is a request. */
    fprintf(out, "%s%s", before, *text == '.' ? "\\&" : "");
    for (bool bold = false; *text; text++) {
        if (*text == '`') {
            bold = !bold;
            fputs(bold ? "\\fB" : "\\fR", out);
        } else if (escape_of(*text)) {
            fputs(escape_of(*text), out);
        } else {
            fputc(*text, out);
        }
    }
    fputs(after, out);
}

static void put_command(FILE *out, const es_command *command) {
    put(out, ".TP\n\\fB", command->name, "\\fR ");
    put(out, "", command->synopsis, "\n");
    put(out, "", command->summary, ".\n");
    put(out, "", command->description, "\n");
    put(out, ".IP\n\\fB", command->example, "\\fR\n");
}

static void put_setting(FILE *out, const es_setting *setting) {
    put(out, ".TP\n\\fB\\-\\-", setting->name, "\\fR");
    if (setting->placeholder) {
        put(out, " \\fI", setting->placeholder, "\\fR");
    }
    put(out, "\n", setting->help, ".\n");
    if (setting->default_value) {
        put(out, "Default: \\fB", setting->default_value, "\\fR\n");
    }
    put(out, ".br\nVariable: ", es_variable_of(setting).text, "\n.br\nCommands: ");
    es_put_command_names(out, setting->commands, ", ");
    fputc('\n', out);
}

void es_man_page(FILE *out) {
    /* Without a date, each build of a release gives the same page. */
    put(out, ".TH EDGESKETCH 1 \"\" \"edgesketch ", es_version(), "\" \"User Commands\"\n");
    put(out, ".nh\n.ad l\n.SH NAME\nedgesketch \\- ", es_help_purpose, "\n");
    fputs(".SH SYNOPSIS\n"
          "\\fBedgesketch\\fR \\fICOMMAND\\fR [\\fIFLAGS\\fR]\n.br\n"
          "\\fBedgesketch help\\fR [\\fICOMMAND\\fR|\\fBsettings\\fR|\\fBman\\fR]\n.br\n"
          "\\fBedgesketch completion bash\\fR|\\fBzsh\\fR|\\fBfish\\fR\n.br\n"
          "\\fBedgesketch version\\fR\n"
          ".SH DESCRIPTION\n"
          "edgesketch keeps a small sketch of each partition of a topic, or of a file, and merges\n"
          "the sketches into a report on the whole graph. Each estimate has a 95% interval.\n",
          out);
    put(out, ".PP\n", es_help_output, "\n.SH COMMANDS\n");
    for (size_t i = 0; es_command_at(i); i++) {
        put_command(out, es_command_at(i));
    }
    put(out, ".SH OPTIONS\n", es_help_precedence, "\n");
    for (size_t i = 0; es_setting_at(i); i++) {
        put_setting(out, es_setting_at(i));
    }
    fputs(".SH FILES\nUnder the prefix of the installation, such as /usr:\n"
          ".TP\n.I share/doc/edgesketch/README.md\nThe first page of the manual.\n"
          ".TP\n.I share/edgesketch/schemas\nThe Avro schemas of edges and reports.\n",
          out);
}
