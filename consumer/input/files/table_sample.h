/* The first lines of a table, kept so that its dialect can be worked out before it is read. */
#pragma once

#include "input/files/lines.h"
#include "input/formats/delimited/row.h"

enum { ES_OPENING_LINES = 200, ES_MAX_COLUMNS = 4096 };

typedef struct es_opening_line {
    int64_t number;
    size_t start; /* in `text` */
    size_t length;
    bool marked; /* it begins with # or % */
} es_opening_line;

typedef struct es_opening {
    es_buffer text;
    ES_LIST(es_opening_line) lines; /* those that are not blank */
    es_cells_row row;
} es_opening;

/* Leaves the lines rewound. Release the opening also after a failure. */
bool es_opening_read(es_opening *opening, es_lines *lines, es_error *error);
void es_opening_release(es_opening *opening);

es_line es_opening_text(const es_opening *opening, size_t index);
/* Splits a line into `opening->row`, and returns its cells up to the last that is not empty. */
size_t es_opening_split(es_opening *opening, size_t index, char delimiter);
/* The cell in a column from 1, which is empty where the row is shorter. */
es_value es_cell_in(const es_cells_row *row, size_t column);

bool es_cell_is_integer(es_value cell);
bool es_cell_is_number(es_value cell);
/* The length of the blanks that the line begins with. */
size_t es_indent_of(es_line line);
/* Whether the line is blank, or begins with # or //. */
bool es_is_remark(es_line line);
