/* Whether the settings, each valid on its own, make sense together for a command. */
#pragma once

#include "cli/commands.h"

#define es_fail_usage(error, ...) es_fail(error, ES_ERROR_ARGUMENT, __VA_ARGS__)

bool es_check_usage(const es_config *config, const es_command *command, es_error *error);
bool es_has_windows(const es_command *command);
