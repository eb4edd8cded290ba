#include "cli/completion.h"

#include "cli/help.h"
#include "cli/setting_values.h"
#include "cli/usage_checks.h"

#include <limits.h>
#include <string.h>

/* What main answers by itself, with the words that can follow. */
static const struct {
    const char *name;
    const char *summary;
    const char *words;
    unsigned commands; /* whose names can follow too */
} extras[] = {
    {"help", "Describe a command, or all settings", "settings man ", UINT_MAX},
    {"completion", "Print the completion for a shell", "bash zsh fish"},
    {"version", "Print the version", ""},
};

static void put_words_after(FILE *out, size_t extra) {
    fputs(extras[extra].words, out);
    es_put_command_names(out, extras[extra].commands, " ");
}

static bool takes_file(const es_setting *setting) {
    return strncmp(setting->placeholder, "FILE", strlen("FILE")) == 0;
}

/* Split by blanks. Nothing where the value is free. */
static void put_choices(FILE *out, const es_setting *setting) {
    for (const char *at = setting->placeholder; setting->set == es_set_choice && *at; at++) {
        fputc(*at == '|' ? ' ' : *at, out);
    }
}

/* For use within single quotes. Each of `special` gets a backslash. */
static void put_quoted(FILE *out, const char *text, const char *special) {
    for (; *text; text++) {
        if (*text == '\'') {
            fputs("'\\''", out);
        } else {
            fprintf(out, "%s%c", strchr(special, *text) ? "\\" : "", *text);
        }
    }
}

static void put_bash_commands(FILE *out) {
    fputs("    case $COMP_CWORD:${COMP_WORDS[1]} in\n    1:*) words='", out);
    es_put_command_names(out, UINT_MAX, " ");
    for (size_t i = 0; i < ES_COUNT_OF(extras); i++) {
        fprintf(out, " %s", extras[i].name);
    }
    for (size_t i = 0; i < ES_COUNT_OF(extras); i++) {
        fprintf(out, "' ;;\n    2:%s) words='", extras[i].name);
        put_words_after(out, i);
    }
    for (size_t i = 0; es_command_at(i); i++) {
        const es_command *command = es_command_at(i);
        fprintf(out, "' ;;\n    *:%s) files=%d words='--help", command->name,
                command->max_operands > 0);
        for (size_t j = 0; es_setting_at(j); j++) {
            if (es_setting_at(j)->commands & command->id) {
                fprintf(out, " --%s", es_setting_at(j)->name);
            }
        }
    }
    fputs("' ;;\n    esac\n", out);
}

static void put_bash(FILE *out) {
    fputs("# shellcheck shell=bash\n"
          "_edgesketch() {\n"
          "    local word=$2 flag=$3 words='' files=0\n"
          "    # Bash splits --flag=value into three words.\n"
          "    [[ $flag == = ]] && flag=${COMP_WORDS[COMP_CWORD - 2]}\n",
          out);
    put_bash_commands(out);
    fputs("    case $flag in\n", out);
    for (size_t i = 0; es_setting_at(i); i++) {
        const es_setting *setting = es_setting_at(i);
        if (setting->placeholder) {
            fprintf(out, "    --%s) files=%d words='", setting->name, takes_file(setting));
            put_choices(out, setting);
            fputs("' ;;\n", out);
        }
    }
    fputs("    esac\n"
          "    if ((files)) && [[ $word != -* ]]; then\n"
          "        compopt -o default\n"
          "    else\n"
          "        mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
          "    fi\n"
          "}\n"
          "complete -F _edgesketch edgesketch\n",
          out);
}

static void put_zsh_summary(FILE *out, const char *name, const char *summary) {
    fprintf(out, "            '%s:", name);
    put_quoted(out, summary, "\\");
    fputs("'\n", out);
}

static void put_zsh_flag(FILE *out, const es_setting *setting) {
    const bool repeats = setting->offset == offsetof(es_config, kafka.properties);
    fprintf(out, " \\\n        '%s--%s%s[", repeats ? "*" : "", setting->name,
            setting->placeholder ? "=" : "");
    put_quoted(out, setting->help, "\\[]:");
    fputc(']', out);
    if (setting->placeholder) {
        fputc(':', out);
        put_quoted(out, setting->placeholder, "\\:");
        if (setting->set == es_set_choice) {
            fputs(":(", out);
            put_choices(out, setting);
            fputc(')', out);
        } else {
            fputs(takes_file(setting) ? ":_files" : ": ", out);
        }
    }
    fputc('\'', out);
}

static void put_zsh(FILE *out) {
    fputs("#compdef edgesketch\n"
          "_edgesketch() {\n"
          "    if ((CURRENT == 2)); then\n"
          "        local -a summaries=(\n",
          out);
    for (size_t i = 0; es_command_at(i); i++) {
        put_zsh_summary(out, es_command_at(i)->name, es_command_at(i)->summary);
    }
    for (size_t i = 0; i < ES_COUNT_OF(extras); i++) {
        put_zsh_summary(out, extras[i].name, extras[i].summary);
    }
    fputs("        )\n        _describe command summaries\n        return\n    fi\n"
          "    shift words\n    ((CURRENT--))\n    case $words[1] in\n",
          out);
    for (size_t i = 0; i < ES_COUNT_OF(extras); i++) {
        fprintf(out, "    %s) _arguments '1:word:(", extras[i].name);
        put_words_after(out, i);
        fputs(")' ;;\n", out);
    }
    for (size_t i = 0; es_command_at(i); i++) {
        const es_command *command = es_command_at(i);
        fprintf(out, "    %s) _arguments -S '--help[Describe the command]'", command->name);
        for (size_t j = 0; es_setting_at(j); j++) {
            if (es_setting_at(j)->commands & command->id) {
                put_zsh_flag(out, es_setting_at(j));
            }
        }
        fputs(command->max_operands ? " '*:file:_files' ;;\n" : " ;;\n", out);
    }
    fputs("    esac\n}\n"
          "# The file is either loaded from fpath to complete a word, or sourced.\n"
          "if [[ $funcstack[1] == _edgesketch ]]; then\n    _edgesketch \"$@\"\n"
          "else\n    compdef _edgesketch edgesketch\nfi\n",
          out);
}

static void end_fish_line(FILE *out, const char *description) {
    fputs(" -d '", out);
    put_quoted(out, description, "\\");
    fputs("'\n", out);
}

static void put_fish_command(FILE *out, const char *name, const char *summary) {
    fprintf(out, "complete -c edgesketch -n '__edgesketch_at 2' -a %s", name);
    end_fish_line(out, summary);
}

static void put_fish_flag(FILE *out, const es_setting *setting) {
    fputs("complete -c edgesketch -n '__edgesketch_runs ", out);
    es_put_command_names(out, setting->commands, " ");
    fprintf(out, "' -l %s", setting->name);
    if (setting->placeholder) {
        fputs(takes_file(setting) ? " -r -F -a '" : " -x -a '", out);
        put_choices(out, setting);
        fputc('\'', out);
    }
    end_fish_line(out, setting->help);
}

static void put_fish(FILE *out) {
    fputs("function __edgesketch_at\n"
          "    test (count (commandline -opc) _) = $argv[1]\nend\n"
          "function __edgesketch_runs\n"
          "    set -l words (commandline -opc)\n    contains -- \"$words[2]\" $argv\nend\n"
          "complete -c edgesketch -f -l help -d 'Describe the command'\n"
          "complete -c edgesketch -f\n",
          out);
    for (size_t i = 0; es_command_at(i); i++) {
        const es_command *command = es_command_at(i);
        put_fish_command(out, command->name, command->summary);
        if (command->max_operands) {
            fprintf(out, "complete -c edgesketch -n '__edgesketch_runs %s' -F\n", command->name);
        }
    }
    for (size_t i = 0; i < ES_COUNT_OF(extras); i++) {
        put_fish_command(out, extras[i].name, extras[i].summary);
        fprintf(out, "complete -c edgesketch -n '__edgesketch_at 3 && __edgesketch_runs %s' -a '",
                extras[i].name);
        put_words_after(out, i);
        fputs("'\n", out);
    }
    for (size_t i = 0; es_setting_at(i); i++) {
        put_fish_flag(out, es_setting_at(i));
    }
}

bool es_completion_script(FILE *out, const char *shell, es_error *error) {
    if (strcmp(shell, "bash") == 0) {
        put_bash(out);
    } else if (strcmp(shell, "zsh") == 0) {
        put_zsh(out);
    } else if (strcmp(shell, "fish") == 0) {
        put_fish(out);
    } else {
        return es_fail_usage(error, "completion takes one of bash, zsh and fish");
    }
    return true;
}
