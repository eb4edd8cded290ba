/* The lines of a text file, plain or gzipped, whatever their endings. */
#pragma once

#include "decode/event.h"

enum { ES_MAX_LINE_BYTES = 1 << 20 };

typedef struct es_lines es_lines;

/* "-" is standard input. The path must outlive the reader. */
es_lines *es_lines_open(const char *path, es_error *error);
void es_lines_close(es_lines *lines);

/* The line, without its ending, is valid until the next call. */
es_step es_lines_next(es_lines *lines, const char **line, size_t *length, es_error *error);
/* Puts the file and the number of the last line before the error's message. */
void es_lines_blame(const es_lines *lines, es_error *error);
const char *es_lines_name(const es_lines *lines);
double es_lines_share_read(const es_lines *lines);
