/* A row of delimited text, split into cells. Whitespace around a cell is dropped. A cell that
 * begins with a double quote ends at the next one that is not escaped, and may hold anything. */
#pragma once

#include "input/mapping/edge_fields.h"
#include "runtime/list.h"

/* As a delimiter, any run of spaces and tabs. A quote that is not closed is then an ordinary
 * letter. */
#define ES_WHITESPACE ' '

enum { ES_MAX_DELIMITER_BYTES = 15 };

/* How a row is split. */
typedef struct es_syntax {
    char delimiter[ES_MAX_DELIMITER_BYTES + 1]; /* empty where it is not known yet */
    es_quoting quoting;
} es_syntax;

es_syntax es_syntax_of(const char *delimiter, es_quoting quoting);
/* With the delimiter that the settings name or imply, if any. */
es_syntax es_configured_syntax(const es_input_settings *settings);

static inline bool es_splits_at(const es_syntax *syntax, char delimiter) {
    return syntax->delimiter[0] == delimiter && !syntax->delimiter[1];
}

/* As in "split by commas". */
const char *es_delimiter_name(const es_syntax *syntax);

typedef struct es_row {
    ES_LIST(es_value) cells;
    es_buffer scratch;
    bool open_quote; /* the text ends within a cell */
} es_row;

void es_row_release(es_row *row);
/* Splits off up to `limit` cells, which last as long as the text and until the next call. */
bool es_row_split(es_row *row, const char *text, size_t length, const es_syntax *syntax,
                  size_t limit, es_error *error);

/* How many cells there are up to the last that is not empty. */
size_t es_row_width(const es_row *row);
/* The cell in a column from 1, which is empty where the row is shorter. */
es_value es_row_cell(const es_row *row, size_t column);

/* Which column has each edge field, from 1; 0 for an edge field that is not in use. */
typedef struct es_columns {
    size_t of[ES_EDGE_FIELDS];
    size_t needed;
} es_columns;

/* Sets `needed`, and checks that no column has two edge fields. */
bool es_columns_finish(es_columns *columns, es_error *error);
/* An end that is one of --null-values fails, and a time that is one is no time. */
bool es_row_to_event(const es_input_settings *settings, const es_row *row,
                     const es_columns *columns, const es_syntax *syntax, es_event *event,
                     es_error *error);
