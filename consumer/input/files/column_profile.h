/* What the sampled rows show of a table's first columns: enough to tell ids from row numbers, times
 * and weights. Empty cells and missing values are left out. */
#pragma once

#include "base/sort.h"
#include "input/files/table_sample.h"

enum { ES_PROFILED_COLUMNS = 24 };

typedef struct es_column_profile {
    size_t filled;
    size_t integers;
    size_t fractions; /* numbers with a point, that are not whole */
    size_t times;     /* written as dates or times of day; counted until a cell is none */
    size_t epochs;    /* numbers that could be recent epoch times, or dates such as 20240131 */
    size_t steps;     /* integers that are one more than the one above */
    size_t falls;     /* numbers that are less than the one above */
    size_t bytes;
    unsigned marks; /* a bit for each kind of character that most cells have */
    double least;
    double most;
    es_sorted_list values; /* a hash of each different one */
} es_column_profile;

typedef struct es_table_profile {
    size_t rows;
    size_t least_width; /* by es_row_data_width */
    size_t most_width;
    size_t width_count; /* how many different ones there are, up to 3 */
    es_column_profile columns[ES_PROFILED_COLUMNS + 1]; /* from 1 */
} es_table_profile;

/* Release it also after a failure. */
bool es_profile_table(es_table_profile *profile, const es_sample_rows *rows,
                      const char *null_values, es_error *error);
void es_table_profile_release(es_table_profile *profile);

/* An empty one for a column past those that are profiled. */
static inline const es_column_profile *es_profile_of(const es_table_profile *profile,
                                                     size_t column) {
    return &profile->columns[column <= ES_PROFILED_COLUMNS ? column : 0];
}

bool es_column_has_integers(const es_column_profile *column);
bool es_column_has_words(const es_column_profile *column);
bool es_column_has_addresses(const es_column_profile *column); /* of IPv4 */
bool es_column_has_times(const es_column_profile *column);
/* Numbers that are close together or in order, and could be epoch times. */
bool es_column_has_epochs(const es_column_profile *column);
/* The next three need two rows or more. */
bool es_column_is_unique(const es_column_profile *column);
bool es_column_is_constant(const es_column_profile *column);
bool es_column_is_counter(const es_column_profile *column);
bool es_column_has_value(const es_column_profile *column, es_value cell);
size_t es_shared_values(const es_column_profile *one, const es_column_profile *other);

/* How much two columns look like the ends of edges. */
typedef enum es_likeness {
    ES_NOT_IDS,       /* one has times, fractions, or too few values */
    ES_BOTH_IDS,      /* perhaps of two kinds of thing */
    ES_SAME_SHAPE,    /* as long as each other, and of the same characters */
    ES_SHARED_VALUES, /* some ids are in both */
} es_likeness;

es_likeness es_likeness_of(const es_table_profile *profile, size_t one, size_t other);

/* Whether the column and the next two hold each vertex, its parent, which came before it, and a
 * weight. */
bool es_is_weighted_tree(const es_table_profile *profile, const es_sample_rows *rows,
                         size_t column);
