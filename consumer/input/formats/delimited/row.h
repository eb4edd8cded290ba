/* A row of delimited text, split into cells. Whitespace around a cell is dropped. A cell that
 * begins with a double quote ends at the next one that is not doubled, and may hold anything. */
#pragma once

#include "input/mapping/edge_fields.h"
#include "runtime/list.h"

/* As a delimiter, any run of spaces and tabs. A quote that is not closed is then an ordinary
 * letter. */
#define ES_WHITESPACE ' '

typedef struct es_row {
    ES_LIST(es_value) cells;
    es_buffer scratch;
    bool open_quote; /* the text ends within a cell */
} es_row;

void es_row_release(es_row *row);
/* Splits off up to `limit` cells, which last as long as the text and until the next call. */
bool es_row_split(es_row *row, const char *text, size_t length, char delimiter, size_t limit,
                  es_error *error);

/* How many cells there are up to the last that is not empty. */
size_t es_row_width(const es_row *row);
/* The one that the settings name or imply, or 0. */
char es_configured_delimiter(const es_input_settings *settings);

/* Which column has each edge field, from 1; 0 for an edge field that is not in use. */
typedef struct es_columns {
    size_t of[ES_EDGE_FIELDS];
    size_t needed;
} es_columns;

/* Sets `needed`, and checks that no column has two edge fields. */
bool es_columns_finish(es_columns *columns, es_error *error);
bool es_row_to_event(const es_input_settings *settings, const es_row *row,
                     const es_columns *columns, char delimiter, es_event *event, es_error *error);
const char *es_delimiter_name(char delimiter);
