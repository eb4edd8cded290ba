/* The first lines of a table, kept so that its dialect can be worked out before it is read. */
#pragma once

#include "input/files/cell.h"
#include "input/files/lines.h"

enum {
    ES_SAMPLE_ROWS = 2000,
    ES_HEAD_ROWS = 200, /* those that decide the delimiter and the header */
    ES_MAX_COLUMNS = 4096,
};

typedef struct es_sample_line {
    int64_t number;
    size_t start; /* in `text` */
    size_t length;
    bool has_comment_mark; /* it begins with # or % */
} es_sample_line;

typedef struct es_table_sample {
    es_buffer text;
    ES_LIST(es_sample_line) lines; /* those that are not blank */
    size_t head;                   /* how many of them it takes to have the head's rows */
    bool whole;                    /* the file has no more */
    es_row row;
} es_table_sample;

/* Leaves the lines rewound. Release the sample also after a failure. */
bool es_table_sample_read(es_table_sample *sample, es_lines *lines, es_error *error);
void es_table_sample_release(es_table_sample *sample);

es_line es_table_sample_line(const es_table_sample *sample, size_t index);
/* Splits a line into `sample->row`, and returns its cells up to the last that is not empty. */
size_t es_table_sample_split(es_table_sample *sample, size_t index, const es_syntax *syntax);

/* Some of a sample's lines as rows of cells. */
typedef struct es_sample_rows {
    es_table_sample *sample;
    const es_syntax *syntax;
    const size_t *lines; /* the index of each in the sample */
    size_t count;
} es_sample_rows;

/* The lines from `first` on that are neither comments nor empty. `lines` takes their indexes. */
es_sample_rows es_sample_rows_of(es_table_sample *sample, const es_syntax *syntax, size_t first,
                                 size_t lines[ES_SAMPLE_ROWS]);

static inline es_sample_rows es_rows_below(es_sample_rows rows, size_t skipped) {
    return (es_sample_rows){rows.sample, rows.syntax, rows.lines + skipped, rows.count - skipped};
}

static inline es_line es_rows_line(const es_sample_rows *rows, size_t row) {
    return es_table_sample_line(rows->sample, rows->lines[row]);
}

static inline int64_t es_rows_line_number(const es_sample_rows *rows, size_t row) {
    return rows->sample->lines.items[rows->lines[row]].number;
}

static inline size_t es_rows_split(const es_sample_rows *rows, size_t row) {
    return es_table_sample_split(rows->sample, rows->lines[row], rows->syntax);
}

/* Of the row that was split last. */
static inline es_value es_rows_cell(const es_sample_rows *rows, size_t column) {
    return es_row_cell(&rows->sample->row, column);
}
