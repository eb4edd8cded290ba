/* Finds the command, runs it, and turns its outcome into the exit status. */
#include "cli/completion.h"
#include "cli/configure.h"
#include "cli/help.h"
#include "cli/man.h"
#include "runtime/file_io.h"

#include <locale.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef ES_HAS_MIMALLOC
#include <mimalloc.h>
#endif

enum { EXIT_USAGE = 2, KEEP_FREED_MS = 1000 };

/* Each window's report frees what the next one allocates. Before version 3, mimalloc gives freed
 * memory back to the system within milliseconds, and faulting it in again takes a fifth of a
 * report's time. The services would rather be small. */
static void keep_freed_memory(void) {
#if defined(ES_HAS_MIMALLOC) && MI_MALLOC_VERSION >= 210
    mi_option_set(mi_option_purge_delay, KEEP_FREED_MS);
#elif defined(ES_HAS_MIMALLOC) && MI_MALLOC_VERSION >= 200
    mi_option_set(mi_option_decommit_delay, KEEP_FREED_MS);
#endif
}

static bool is_help(const char *argument) {
    return strcmp(argument, "--help") == 0 || strcmp(argument, "-h") == 0;
}

static bool asks_for_help(int count, char **arguments) {
    for (int i = 0; i < count && strcmp(arguments[i], "--") != 0; i++) {
        if (is_help(arguments[i])) {
            return true;
        }
    }
    return false;
}

static const es_command *find_command(const char *name, es_error *error) {
    const es_command *command = es_command_named(name);
    if (!command) {
        es_fail(error, ES_ERROR_ARGUMENT, "there is no command '%.*s'", (int)strcspn(name, "= "),
                name);
    }
    return command;
}

static bool print_help(const char *topic, es_error *error) {
    if (!topic || is_help(topic) || strcmp(topic, "completion") == 0) {
        es_help_program(stdout);
    } else if (strcmp(topic, "settings") == 0) {
        es_help_settings(stdout);
    } else if (strcmp(topic, "man") == 0) {
        es_man_page(stdout);
    } else if (find_command(topic, error)) {
        es_help_command(stdout, es_command_named(topic));
    } else {
        return false;
    }
    return true;
}

static bool dispatch(es_context *context, es_config *config, int count, char **arguments,
                     es_error *error) {
    const char *name = arguments[1];
    if (strcmp(name, "--version") == 0 || strcmp(name, "version") == 0) {
        printf("edgesketch %s\n", es_version());
        return true;
    }
    if (is_help(name) || strcmp(name, "help") == 0) {
        return print_help(arguments[2], error);
    }
    if (asks_for_help(count, arguments)) {
        return print_help(name, error);
    }
    if (strcmp(name, "completion") == 0) {
        return es_completion_script(stdout, count == 3 ? arguments[2] : "", error);
    }
    const es_command *command = find_command(name, error);
    return command && es_configure(context, config, command, count - 2, arguments + 2, error) &&
           command->run(context, config, error);
}

int main(int count, char **arguments) {
    if (count < 2) {
        es_help_program(stderr);
        return EXIT_USAGE;
    }
    setlocale(LC_CTYPE, "");
    if (strcmp(arguments[1], "analyze") == 0 || strcmp(arguments[1], "replay") == 0) {
        keep_freed_memory();
    }
    es_context context = {.log.level = ES_LOG_INFO};
    es_config config = {0};
    es_error error = {ES_OK, ""};
    const bool done =
        dispatch(&context, &config, count, arguments, &error) && es_flush_output(&error);
    const bool reported = atomic_load(&context.failed);
    int status = done && !reported ? EXIT_SUCCESS : EXIT_FAILURE;
    if (!done && !reported) {
        es_log(&context, ES_LOG_ERROR, "%s", error.message);
    }
    if (!done && error.status == ES_ERROR_ARGUMENT) {
        const bool known = es_command_named(arguments[1]);
        fprintf(stderr, "See 'edgesketch %s%s--help'.\n", known ? arguments[1] : "",
                known ? " " : "");
        status = EXIT_USAGE;
    }
    /* Threads that have missed the deadline still use the settings, and the libraries' state. */
    if (context.abandoned) {
        fflush(stdout);
        _exit(status);
    }
    es_config_release(&config);
    return status;
}
