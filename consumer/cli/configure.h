/* Reading the settings from flags, variables and the configuration file. */
#pragma once

#include "cli/commands.h"

/* Fills the settings from the defaults, then the configuration file, then the environment, then the
 * arguments that follow the command's name. Sets the context's log, which borrows from `config`.
 * Release the settings also after a failure. */
bool es_configure(es_context *context, es_config *config, const es_command *command, int count,
                  char *const *arguments, es_error *error);
void es_config_release(es_config *config);
