/* The text of --help and of docs/settings.md, made from the tables of commands and settings. */
#pragma once

#include "cli/commands.h"

#include <stdio.h>

/* Text that the man page shares. Backquotes mark what a user types. */
extern const char es_help_purpose[];
extern const char es_help_precedence[];
extern const char es_help_output[];

/* `commands` has a bit for each, as in the settings' table. */
void es_put_command_names(FILE *out, unsigned commands, const char *separator);

void es_help_program(FILE *out);
void es_help_command(FILE *out, const es_command *command);
/* The page docs/settings.md. */
void es_help_settings(FILE *out);
