/* A row of delimited text, split into cells. Blanks around a cell are dropped. A cell that begins
 * with a double quote ends at the next one that is not doubled, and may hold anything. */
#pragma once

#include "input/mapping/edge_fields.h"
#include "runtime/list.h"

/* As a delimiter, any run of spaces and tabs. A quote that is not closed is then an ordinary
 * letter. */
#define ES_BLANKS ' '

typedef struct es_cells_row {
    ES_LIST(es_value) cells;
    es_buffer scratch;
    bool open_quote; /* the text ends within a cell */
} es_cells_row;

void es_cells_row_release(es_cells_row *row);
/* Splits off up to `most` cells, which last as long as the text and until the next call. */
bool es_split_row(es_cells_row *row, const char *text, size_t length, char delimiter, size_t most,
                  es_error *error);

/* How many cells there are up to the last that is not empty. */
size_t es_filled_cells(const es_cells_row *row);
/* The one that the settings name or imply, or 0. */
char es_chosen_delimiter(const es_config *config);

/* Which column has each role, from 1; 0 for a role that is not in use. */
typedef struct es_columns {
    size_t of[ES_ROLES];
    size_t needed;
} es_columns;

/* Sets `needed`, and checks that no column has two roles. */
bool es_columns_finish(es_columns *columns, es_error *error);
bool es_row_event(const es_config *config, const es_cells_row *row, const es_columns *columns,
                  char delimiter, es_event *event, es_error *error);
const char *es_delimiter_name(char delimiter);
