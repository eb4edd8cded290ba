/* The fast path through a table's simple rows: those with no quote, no mark of a comment and
 * nothing to warn of. It never refuses a row. It stops before it, and leaves it to
 * input/files/table_file.c. */
#pragma once

#include "input/files/table_dialect.h"

enum { ES_FAST_PATH_COLUMNS = 64 };

typedef struct es_table_fast_path {
    const es_dialect *dialect;
    const char *null_values;
    /* For each first byte of those, a bit for each of their lengths modulo 16. */
    uint16_t null_lengths[UINT8_MAX + 1];
    uint8_t last_kind_in_cell;
    bool has_integer_pairs;                    /* rows may begin with two unsigned integer ids */
    uint8_t edge_fields[ES_FAST_PATH_COLUMNS]; /* from 0; ES_EDGE_FIELDS for a column that is not
                                                  used */
    uint8_t kinds[UINT8_MAX + 1];              /* of each byte */
} es_table_fast_path;

/* False where no row of such a table is simple. The dialect must outlive the fast path. */
bool es_table_fast_path_init(const es_dialect *dialect, const es_input_settings *settings,
                             es_table_fast_path *fast);

/* Adds the next simple rows to the batch, as far as they are already buffered. */
bool es_table_fast_path_read(const es_table_fast_path *fast, es_lines *lines,
                             es_batch_builder *builder, es_error *error);
