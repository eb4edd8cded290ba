/* Whole files. "-" is standard input or output. */
#pragma once

#include "base/bytes.h"

#include <stdio.h>

#define es_fail_errno(error, verb, path)                                                           \
    es_fail(error, ES_ERROR_SYSTEM, "cannot %s %s: %s", verb, path, strerror(errno))

/* For reading; NULL, with errno, where that fails. */
FILE *es_file_open(const char *path);
bool es_file_can_be_read_again(const char *path);
/* Whether writing to `output` would replace the regular file that `input` reads. */
bool es_file_overwrites(const char *output, const char *input);
/* Replaces what `content` holds, and leaves a NUL after it. Where `magic` is not NULL, reading
 * stops early in a file that does not begin with it, so that a large wrong file is refused quickly.
 */
bool es_file_read(const char *path, const char *magic, es_buffer *content, es_error *error);
/* Fails now, before long work, if es_file_write is sure to. */
bool es_file_check_writable(const char *path, es_error *error);
/* A regular file is replaced whole or not at all. */
bool es_file_write(const char *path, const void *bytes, size_t size, es_error *error);
/* Sends on what is buffered for standard output, and says if any of it was lost. */
bool es_flush_output(es_error *error);
