/* How a text file is written, as far as its first lines and the settings tell. */
#pragma once

#include "input/files/column_profile.h"
#include "input/mapping/endpoint_names.h"

typedef struct es_dialect {
    es_layout layout; /* never ES_LAYOUT_AUTO */
    es_syntax syntax;
    es_choice comments;
    int64_t first_line; /* of data; those before are a title, a header or a size line */
    es_buffer header;   /* its text, since joined files repeat it; or empty */
    es_names names;     /* of the columns, by the header; or none */
    es_columns columns;
    size_t
        watched_column; /* one that no flag names, and in which sampled rows seem to delete; or 0 */
    size_t width;       /* cells in the header, or else in the first row */
    /* Every sampled row has from the least to the most cells, or these are 0 and SIZE_MAX. */
    size_t least_cells;
    size_t most_cells;
    bool wider_is_bad;     /* a row with more cells has a name that holds the delimiter */
    bool has_two_names;    /* blanks split the rows, and the first two cells are their only words */
    bool integer_ends[2];  /* in most of the first rows */
    bool integer_ids;      /* both at once */
    bool bipartite;        /* the file says that its two columns number different things */
    int64_t entries;       /* that the file says it has, or -1 */
    int64_t rows_if_sized; /* a count of rows that would show the first to be a size line; or 0 */
} es_dialect;

void es_dialect_release(es_dialect *dialect);

/* What the steps of detection share. */
typedef struct es_detection {
    const es_input_settings *settings;
    es_file_notes *notes;
    const es_dialect *earlier; /* of the file before this one; its width is 0 where there is none */
    es_dialect *dialect;
    bool declared;       /* the file names its format, which says where the ends are */
    bool inherited;      /* it has the columns of the earlier file */
    size_t shift;        /* 1 where the rows begin with a name that the header has no cell for */
    es_sample_rows rows; /* once the header is known, those below it */
    es_table_profile profile; /* of those */
} es_detection;

/* Notes what it has had to guess. Release the dialect also after a failure. */
bool es_detect_dialect(es_dialect *dialect, es_table_sample *sample, const es_dialect *earlier,
                       es_file_notes *notes, const es_input_settings *settings, es_error *error);

/* These are its steps, in order. */

/* DIMACS and Pajek, whose lines have keywords; or ES_LAYOUT_AUTO. */
es_layout es_detect_keyword_layout(es_table_sample *sample);
es_syntax es_detect_delimiter(es_table_sample *sample, es_quoting quoting);
/* Sets `first_line`, `header`, `names` and `width`, moves `rows` past them, and profiles the rest.
 */
bool es_detect_header(es_detection *detection, es_error *error);
/* Sets `layout`, or fails for one that is not read. */
bool es_detect_layout(es_detection *detection, es_error *error);
bool es_choose_columns(es_detection *detection, es_error *error);

/* Whether the first row, which nothing shows to be a header, might still be one. */
bool es_could_be_header(const es_sample_rows *rows);
/* A line such as ---+--- that psql, Markdown and others put around a header. */
bool es_is_ruler(es_line line);

/* The columns that have usual names for the ends. */
es_endpoint_pair es_usual_columns(const es_names *names);
/* The column, from 1, that a flag names in any letter case; or 0. */
size_t es_column_named(const es_names *names, const char *field);
