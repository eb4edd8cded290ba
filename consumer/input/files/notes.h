/* What was guessed or doubted in reading files. Each note goes to the log, and later into the
 * report, since standard error is often lost. */
#pragma once

#include "runtime/context.h"
#include "runtime/names.h"

enum { ES_MOST_FILE_NOTES = 20 };

typedef struct es_file_notes {
    const es_context *context;
    const char *file; /* the name of the one that is being read */
    es_names *texts;
    /* Of each note's words without its place, so that a thousand part files give it once. */
    uint64_t hashes[ES_MOST_FILE_NOTES];
} es_file_notes;

/* `line` is 0 for a note on the whole file. The text has no full stop. */
void es_note_file(es_file_notes *notes, es_log_level level, int64_t line, const char *format, ...)
    ES_PRINTF(4);
