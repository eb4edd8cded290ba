#include "input/files/column_profile.h"

#include "base/hash.h"
#include "input/mapping/time_format.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

enum {
    MARK_KINDS = 6,
    /* A rating or a weight has few values beside so many rows. */
    FEW_VALUES = 12,
    ROWS_FOR_FEW = 40,
    ROWS_FOR_EACH_LABEL = 3,
    FEW_LABELS = 4,
    MOST_RATING = 10,
    /* Of two ends, neither has more than so many times the other's values. */
    MOST_VALUE_RATIO = 4,
};

/* From 1989 to 2049, and about three years. */
#define LEAST_EPOCH 6e8
#define MOST_EPOCH 2.5e9
#define NARROW_SPAN 1e8

static int64_t hash_of(es_value cell) {
    return (int64_t)(XXH3_64bits(cell.text, es_cell_is_integer(cell) ? es_integer_part_length(&cell)
                                                                     : cell.length) >>
                     1);
}

/* 1 for epoch seconds, 1000 for milliseconds, and so on. */
static double unit_of(double epoch) {
    double unit = 1;
    while (epoch / unit >= MOST_EPOCH && unit < 1e9) {
        unit *= 1000;
    }
    return unit;
}

static bool could_be_time(double number) {
    const double seconds = number / unit_of(number);
    return (seconds >= LEAST_EPOCH && seconds < MOST_EPOCH) ||
           (number > 1e7 && number < 1e14 &&
            es_likely_time_format_of((int64_t)(number < 1e11 ? 1000 * number : number)).is_date);
}

static unsigned marks_of(es_value cell) {
    static const char signs[] = ".-/@";
    unsigned marks = 0;
    for (size_t i = 0; i < cell.length; i++) {
        const char *sign = strchr(signs, cell.text[i]);
        marks |= sign && *sign ? 4U << (sign - signs) : 0;
        marks |= isdigit((unsigned char)cell.text[i]) ? 1 : 0;
        marks |= !isascii(cell.text[i]) || isalpha(cell.text[i]) ? 2 : 0;
    }
    return marks;
}

/* What is needed of a column only while it is being counted. */
typedef struct running_counts {
    double last;
    size_t marks[MARK_KINDS];
} running_counts;

static void add_cell(es_column_profile *column, running_counts *counts, es_value cell) {
    const double number = es_cell_number(cell);
    const bool integer = es_cell_is_integer(cell);
    const bool first = !column->filled;
    column->times += column->times == column->filled && isnan(number) && es_looks_like_time(&cell);
    column->epochs += column->epochs == column->filled && could_be_time(number);
    column->integers += integer;
    column->fractions += !integer && !isnan(number);
    column->steps += !first && integer && number == counts->last + 1 && number < 0x1p53;
    column->falls += !first && !(number >= counts->last);
    column->least = first ? number : fmin(column->least, number);
    column->most = first ? number : fmax(column->most, number);
    column->bytes += integer ? es_integer_part_length(&cell) : cell.length;
    column->values.values[column->filled++] = hash_of(cell);
    counts->last = number;
    const unsigned marks = marks_of(cell);
    for (size_t kind = 0; kind < MARK_KINDS; kind++) {
        counts->marks[kind] += marks >> kind & 1;
    }
}

static void finish_column(es_column_profile *column, const running_counts *counts) {
    int64_t *values = column->values.values;
    qsort(values, column->filled, sizeof *values, es_compare_integers);
    for (size_t i = 0; i < column->filled; i++) {
        if (!i || values[i] != values[column->values.count - 1]) {
            values[column->values.count++] = values[i];
        }
    }
    for (size_t kind = 0; kind < MARK_KINDS; kind++) {
        column->marks |= 2 * counts->marks[kind] > column->filled ? 1U << kind : 0;
    }
}

static void add_width(es_table_profile *profile, size_t width) {
    const bool known =
        profile->rows && (width == profile->least_width || width == profile->most_width);
    profile->width_count += !known && profile->width_count < 3;
    profile->least_width =
        !profile->rows || width < profile->least_width ? width : profile->least_width;
    profile->most_width = width > profile->most_width ? width : profile->most_width;
    profile->rows++;
}

bool es_profile_table(es_table_profile *profile, const es_sample_rows *rows,
                      const char *null_values, es_error *error) {
    *profile = (es_table_profile){0};
    running_counts counts[ES_PROFILED_COLUMNS + 1] = {0};
    for (size_t column = 0; column <= ES_PROFILED_COLUMNS; column++) {
        profile->columns[column].values.values = es_allocate(rows->count, sizeof(int64_t), error);
        if (!profile->columns[column].values.values) {
            return false;
        }
    }
    for (size_t row = 0; row < rows->count; row++) {
        es_rows_split(rows, row);
        const size_t width = es_row_data_width(&rows->sample->row, rows->syntax);
        add_width(profile, width);
        for (size_t column = 1; column <= width && column <= ES_PROFILED_COLUMNS; column++) {
            const es_value cell = es_rows_cell(rows, column);
            if (cell.length && !es_is_listed(null_values, &cell, false)) {
                add_cell(&profile->columns[column], &counts[column], cell);
            }
        }
    }
    for (size_t column = 1; column <= ES_PROFILED_COLUMNS; column++) {
        finish_column(&profile->columns[column], &counts[column]);
    }
    return true;
}

void es_table_profile_release(es_table_profile *profile) {
    for (size_t column = 0; column <= ES_PROFILED_COLUMNS; column++) {
        free(profile->columns[column].values.values);
    }
    *profile = (es_table_profile){0};
}

bool es_column_has_integers(const es_column_profile *column) {
    return column->integers && 4 * column->integers >= 3 * column->filled;
}

bool es_column_has_words(const es_column_profile *column) {
    return 2 * (column->integers + column->fractions + column->times) < column->filled;
}

bool es_column_has_addresses(const es_column_profile *column) {
    return es_column_has_words(column) && column->marks == marks_of(es_text_value("1.2", 3));
}

bool es_column_has_times(const es_column_profile *column) {
    return column->filled && column->times == column->filled;
}

bool es_column_has_epochs(const es_column_profile *column) {
    return column->filled && column->epochs == column->filled &&
           (!column->falls || column->most - column->least < NARROW_SPAN * unit_of(column->most) ||
            column->most < 1e8);
}

bool es_column_is_unique(const es_column_profile *column) {
    return column->filled > 1 && column->values.count == column->filled;
}

bool es_column_is_constant(const es_column_profile *column) {
    return column->filled > 1 && column->values.count == 1;
}

/* A table's key has gaps where rows were deleted. */
bool es_column_is_counter(const es_column_profile *column) {
    return es_column_is_unique(column) && !column->falls && 2 * column->steps >= column->filled;
}

bool es_column_has_value(const es_column_profile *column, es_value cell) {
    const int64_t hash = hash_of(cell);
    return column->values.count && bsearch(&hash, column->values.values, column->values.count,
                                           sizeof hash, es_compare_integers);
}

size_t es_shared_values(const es_column_profile *one, const es_column_profile *other) {
    size_t shared = 0;
    for (size_t i = 0, j = 0; i < one->values.count && j < other->values.count;) {
        const int order = es_compare_integers(&one->values.values[i], &other->values.values[j]);
        shared += order == 0;
        i += order <= 0;
        j += order >= 0;
    }
    return shared;
}

static bool could_be_ids(const es_column_profile *column) {
    return column->filled && !es_column_has_times(column) && 2 * column->fractions < column->filled;
}

static bool has_few_values(const es_column_profile *column) {
    const size_t count = column->values.count;
    return es_column_is_constant(column) ||
           (column->filled >= ROWS_FOR_FEW && count <= FEW_VALUES) ||
           (es_column_has_words(column) && count <= FEW_LABELS &&
            column->filled >= ROWS_FOR_EACH_LABEL * FEW_LABELS);
}

static bool have_same_shape(const es_column_profile *one, const es_column_profile *other) {
    const double length = (double)one->bytes / (double)one->filled;
    const double other_length = (double)other->bytes / (double)other->filled;
    const double tolerance = es_column_has_integers(one) ? 1.2 : 0.3 * fmax(length, other_length);
    return one->marks == other->marks && fabs(length - other_length) <= tolerance;
}

es_likeness es_likeness_of(const es_table_profile *profile, size_t one, size_t other) {
    const es_column_profile *first = es_profile_of(profile, one);
    const es_column_profile *second = es_profile_of(profile, other);
    if (!could_be_ids(first) || !could_be_ids(second)) {
        return ES_NOT_IDS;
    }
    /* Small numbers are in two columns by chance, and names are not. */
    const bool balanced = first->values.count <= MOST_VALUE_RATIO * second->values.count &&
                          second->values.count <= MOST_VALUE_RATIO * first->values.count;
    if (es_shared_values(first, second) &&
        (es_column_has_words(first) || (balanced && have_same_shape(first, second)))) {
        return ES_SHARED_VALUES;
    }
    if (has_few_values(first) || has_few_values(second) ||
        es_column_has_epochs(first) != es_column_has_epochs(second)) {
        return ES_NOT_IDS;
    }
    return have_same_shape(first, second) ? ES_SAME_SHAPE : ES_BOTH_IDS;
}

bool es_is_weighted_tree(const es_table_profile *profile, const es_sample_rows *rows,
                         size_t column) {
    const es_column_profile *parents = es_profile_of(profile, column + 1);
    bool tree =
        es_shared_values(es_profile_of(profile, column), parents) + 1 >= parents->values.count;
    bool heavy = false;
    for (size_t row = 0; tree && row < rows->count; row++) {
        es_rows_split(rows, row);
        const double child = es_cell_number(es_rows_cell(rows, column));
        tree = es_cell_number(es_rows_cell(rows, column + 1)) < child;
        heavy |= es_cell_number(es_rows_cell(rows, column + 2)) > child + 1;
    }
    /* Behind a row counter, sorted edges and those of a growing graph are below the counter too. */
    return tree &&
           (es_profile_of(profile, column + 2)->most <= MOST_RATING || (heavy && parents->falls));
}
