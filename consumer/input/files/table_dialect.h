/* How a table is written, as far as its first lines and the settings tell. */
#pragma once

#include "input/files/table_sample.h"

typedef struct es_dialect {
    char delimiter;
    int64_t first_line; /* of data; those before are a title, a header or a size line */
    es_buffer header;   /* its text, since joined files repeat it; or empty */
    es_columns columns;
    size_t width;     /* cells in the header, or else in the first row */
    bool integer_ids; /* in most of the first rows */
    bool bipartite;   /* the two columns number different things */
    int64_t entries;  /* that the file says it has, or -1 */
} es_dialect;

/* How many cells a row may fill. More than the header has mean that a name holds the delimiter, and
 * the rest have shifted. */
static inline size_t es_max_cells(const es_dialect *dialect) {
    const bool bounded = dialect->delimiter != ES_WHITESPACE && dialect->width &&
                         (dialect->header.size || !dialect->integer_ids);
    return bounded ? dialect->width : SIZE_MAX;
}

/* Says what it has had to guess. Release `header` also after a failure. */
bool es_detect_dialect(es_dialect *dialect, es_table_sample *sample, const char *name,
                       const es_context *context, const es_input_settings *settings,
                       es_error *error);

/* These are its steps. */

char es_detect_delimiter(es_table_sample *sample);
/* From the sample's line `first` on. Sets all but `delimiter`, `bipartite` and `entries`. */
bool es_detect_header(es_dialect *dialect, es_table_sample *sample, size_t first, const char *name,
                      const es_context *context, const es_input_settings *settings,
                      es_error *error);
