/* A short way through a table's plain rows: those with no quote, no mark of a comment and nothing
 * to warn of. It never refuses a row. It stops before it, and leaves it to
 * input/files/table_file.c. */
#pragma once

#include "input/files/table_dialect.h"

enum { ES_PLAIN_COLUMNS = 64 };

typedef struct es_plain_layout {
    const es_dialect *dialect;
    size_t most_cells;
    uint8_t last_kind_in_cell;
    bool tidy;                       /* its rows may be of the commonest shape */
    uint8_t roles[ES_PLAIN_COLUMNS]; /* from 0; ES_ROLES for a column that is not used */
    uint8_t kinds[UINT8_MAX + 1];    /* of each byte */
} es_plain_layout;

/* False where no row of such a table is plain. The dialect must outlive the layout. */
bool es_plain_layout_of(const es_dialect *dialect, es_plain_layout *layout);

/* Moves the plain rows that come next, and have already been read from the file, into the load. */
bool es_plain_load(const es_plain_layout *layout, es_lines *lines, es_load *load, es_error *error);
