/* The first lines of a table, kept so that its dialect can be worked out before it is read. */
#pragma once

#include "input/files/lines.h"
#include "input/formats/delimited/row.h"

enum { ES_SAMPLE_LINES = 200, ES_MAX_COLUMNS = 4096 };

typedef struct es_sample_line {
    int64_t number;
    size_t start; /* in `text` */
    size_t length;
    bool has_comment_mark; /* it begins with # or % */
} es_sample_line;

typedef struct es_table_sample {
    es_buffer text;
    ES_LIST(es_sample_line) lines; /* those that are not blank */
    es_row row;
} es_table_sample;

/* Leaves the lines rewound. Release the sample also after a failure. */
bool es_table_sample_read(es_table_sample *sample, es_lines *lines, es_error *error);
void es_table_sample_release(es_table_sample *sample);

es_line es_table_sample_line(const es_table_sample *sample, size_t index);
/* Splits a line into `sample->row`, and returns its cells up to the last that is not empty. */
size_t es_table_sample_split(es_table_sample *sample, size_t index, char delimiter);
/* The cell in a column from 1, which is empty where the row is shorter. */
es_value es_row_cell(const es_row *row, size_t column);

bool es_cell_is_integer(es_value cell);
bool es_cell_is_number(es_value cell);
