/* The lines of a text file as UTF-8, whatever their encoding and endings. */
#pragma once

#include "config/settings.h"
#include "input/event.h"
#include "input/files/byte_source.h"
#include "input/files/notes.h"

typedef struct es_lines es_lines;

typedef struct es_line {
    const char *text; /* without its ending */
    size_t length;
} es_line;

/* The source must outlive them. */
es_lines *es_lines_open(es_byte_source *source, es_file_notes *notes,
                        const es_input_settings *settings, es_error *error);
void es_lines_close(es_lines *lines);

/* The line lasts until the next call. */
es_read_status es_lines_next(es_lines *lines, es_line *line, es_error *error);
/* Makes the last line the next one again. */
void es_lines_put_back(es_lines *lines);
/* Goes back to the first line. What has been read is kept for that until es_lines_disable_rewind.
 */
void es_lines_rewind(es_lines *lines);
void es_lines_disable_rewind(es_lines *lines);

/* What has been read beyond the last line. It may end within a line, and has not been checked. */
typedef struct es_buffered_text {
    const char *text; /* eight zero bytes follow it */
    bool ascii;
} es_buffered_text;

/* For a caller that finds lines itself, after es_lines_next has worked once. */
es_buffered_text es_lines_buffered(es_lines *lines);
/* Goes on at `next`, which is `count` whole lines into the text ahead. */
void es_lines_advance(es_lines *lines, const char *next, size_t count);

/* Of the last line, from 1. */
int64_t es_lines_number(const es_lines *lines);
size_t es_lines_unread(const es_lines *lines);

/* The length of the whitespace that the line begins with. */
size_t es_indent_of(es_line line);
/* Whether the line is blank, or begins with # or //. */
bool es_is_comment_or_blank(es_line line);
