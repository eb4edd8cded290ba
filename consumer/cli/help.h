#pragma once

#include "cli/commands.h"

#include <stdio.h>

void es_help_program(FILE *out);
void es_help_command(FILE *out, const es_command *command);
/* The page docs/settings.md. */
void es_help_settings(FILE *out);
