/* Formats that are not read, each known by how a file begins, and how to get an edge list from it.
 */
#pragma once

#include "base/bytes.h"

/* Both fail, with a message that names the file, where its first bytes are those of such a format.
 * The first knows binary formats, and the second text, which is given in UTF-8. */
bool es_refuse_other_binary(es_reader first, const char *name, es_error *error);
bool es_refuse_other_text(es_reader first, const char *name, es_error *error);

/* For a JSON file whose first record could not be read: replaces the error where the file is a
 * whole graph in one object. */
void es_explain_other_json(es_reader first, const char *name, es_error *error);

/* "NAME is WHAT, which is not read...". Each FILE in the command stands for the file. Returns
 * false. */
bool es_fail_other_format(const char *name, const char *what, const char *command, es_error *error);

/* Appends the text as one word for a shell. */
void es_put_shell_word(es_buffer *out, const char *text, size_t length);
