/* Finding a table's header, the title above it, and the columns that they give each edge field.
 *
 * A row is the header if it has the names that were asked for, or default ones; or if it has words
 * where the rows below have numbers. Where nothing tells, the first row is an edge, and that is
 * said. */
#include "input/files/table_dialect.h"
#include "input/mapping/field_hint.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

enum { MAX_ROWS_ABOVE = 10, NAME_BYTES = 40 };

typedef struct search {
    const es_input_settings *settings;
    es_dialect *dialect;
    es_table_sample *sample;
    size_t rows[ES_SAMPLE_LINES]; /* the sample's lines that are neither comments nor empty */
    size_t row_count;
} search;

static size_t split(const search *state, size_t row) {
    return es_table_sample_split(state->sample, state->rows[row], state->dialect->delimiter);
}

static es_value cell_in(const search *state, size_t column) {
    return es_row_cell(&state->sample->row, column);
}

/* What follows the word in the name, in small letters without signs, or NULL: "From Node_ID" has
 * "nodeid" after "from". */
static const char *after_word(es_value name, const char *word, char normalized[NAME_BYTES]) {
    size_t length = 0;
    for (size_t i = 0; i < name.length && length + 1 < NAME_BYTES; i++) {
        if (!isascii(name.text[i]) || isalnum(name.text[i])) {
            normalized[length++] = (char)tolower((unsigned char)name.text[i]);
        }
    }
    normalized[length] = '\0';
    return strncmp(normalized, word, strlen(word)) == 0 ? normalized + strlen(word) : NULL;
}

static size_t column_called(const search *state, size_t width, const char *word,
                            const char *suffix) {
    for (size_t column = 1; column <= width; column++) {
        char normalized[NAME_BYTES];
        const char *rest = after_word(cell_in(state, column), word, normalized);
        if (rest && strcmp(rest, suffix) == 0) {
            return column;
        }
    }
    return 0;
}

static bool find_default_endpoints(const search *state, size_t width, size_t endpoints[2]) {
    static const char *const suffixes[] = {"",       "id",      "node", "nodeid",  "name",  "user",
                                           "userid", "account", "ip",   "address", "vertex"};
    for (size_t suffix = 0; suffix < ES_COUNT_OF(suffixes); suffix++) {
        for (size_t name_pair = 0; es_default_endpoint_names(name_pair); name_pair++) {
            endpoints[0] = column_called(state, width, es_default_endpoint_names(name_pair)[0],
                                         suffixes[suffix]);
            endpoints[1] =
                endpoints[0] ? column_called(state, width, es_default_endpoint_names(name_pair)[1],
                                             suffixes[suffix])
                             : 0;
            if (endpoints[1]) {
                return true;
            }
        }
    }
    return false;
}

static size_t column_named(const search *state, size_t width, const char *name) {
    size_t found = 0;
    for (size_t column = width; column > 0; column--) {
        const es_value cell = cell_in(state, column);
        if (es_value_is(&cell, name, strlen(name)) &&
            (!found || strncmp(cell.text, name, cell.length) == 0)) {
            found = column;
        }
    }
    return found;
}

static bool is_named(const es_input_settings *settings, es_edge_field edge_field) {
    return es_edge_field_path(settings, edge_field) &&
           !es_column_number(es_edge_field_path(settings, edge_field));
}

static bool asks_for_names(const es_input_settings *settings) {
    return is_named(settings, ES_FIELD_SRC) || is_named(settings, ES_FIELD_DST) ||
           is_named(settings, ES_FIELD_DELTA) || is_named(settings, ES_FIELD_TIME) ||
           is_named(settings, ES_FIELD_OP);
}

static bool has_names(const search *state, size_t row) {
    const size_t width = split(state, row);
    size_t endpoints[2];
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        if (is_named(state->settings, edge_field) && width > 1 &&
            column_named(state, width, es_edge_field_path(state->settings, edge_field))) {
            return true;
        }
    }
    return find_default_endpoints(state, width, endpoints);
}

/* Whether the rows from `first` on all have a number in the column. There must be one. */
static bool has_numbers(const search *state, size_t first, size_t column) {
    size_t numbers = 0;
    for (size_t row = first; row < state->row_count; row++) {
        split(state, row);
        if (cell_in(state, column).length && !es_cell_is_number(cell_in(state, column))) {
            return false;
        }
        numbers += cell_in(state, column).length > 0;
    }
    return numbers > 0;
}

/* Whether at least three in four of the rows from `first` on have integers for both endpoints. */
static bool has_integer_ids(const search *state, size_t first) {
    const size_t *columns = state->dialect->columns.of;
    size_t integers = 0;
    for (size_t row = first; row < state->row_count; row++) {
        split(state, row);
        integers += es_cell_is_integer(cell_in(state, columns[ES_FIELD_SRC])) &&
                    es_cell_is_integer(cell_in(state, columns[ES_FIELD_DST]));
    }
    return integers && 4 * integers >= 3 * (state->row_count - first);
}

static bool has_no_number(const search *state, size_t row) {
    for (size_t column = split(state, row); column > 0; column--) {
        if (es_cell_is_number(cell_in(state, column))) {
            return false;
        }
    }
    return true;
}

/* A name that comes again below is a vertex's. */
static bool recurs(const search *state, size_t row) {
    char names[2][NAME_BYTES];
    split(state, row);
    for (size_t i = 0; i < 2; i++) {
        snprintf(names[i], NAME_BYTES, "%.*s", (int)(cell_in(state, i + 1).length % NAME_BYTES),
                 cell_in(state, i + 1).text);
    }
    for (size_t below = row + 1; below < state->row_count; below++) {
        split(state, below);
        for (size_t i = 0; i < 4; i++) {
            const es_value cell = cell_in(state, 1 + (i / 2));
            if (cell.length && es_value_is(&cell, names[i % 2], strlen(names[i % 2]))) {
                return true;
            }
        }
    }
    return false;
}

/* Whether some column has a word in this row, and numbers in all below. */
static bool heads_numbers(const search *state, size_t row) {
    for (size_t column = split(state, row); column > 0; column--) {
        split(state, row);
        if (cell_in(state, column).length && !es_cell_is_number(cell_in(state, column)) &&
            has_numbers(state, row + 1, column)) {
            return true;
        }
    }
    return false;
}

/* How many rows come before the data, and whether the last of them is a header. */
static size_t count_rows_above(const search *state, bool *has_header) {
    const int64_t choice = state->settings->header;
    const size_t limit = state->row_count < MAX_ROWS_ABOVE ? state->row_count : MAX_ROWS_ABOVE;
    *has_header = false;
    if (choice == ES_NO || state->dialect->entries >= 0) {
        return 0;
    }
    /* A row that could be an edge between numbers is never above the header. */
    size_t text_rows = 0;
    for (; text_rows < limit; text_rows++) {
        *has_header = has_names(state, text_rows);
        if (*has_header) {
            return text_rows + 1;
        }
        if (es_cell_is_number(cell_in(state, 1)) && es_cell_is_number(cell_in(state, 2))) {
            break;
        }
    }
    size_t titles = 0;
    while (titles + 1 < limit && titles < text_rows && split(state, titles) < 2 &&
           !es_cell_is_number(cell_in(state, 1))) {
        titles++;
    }
    for (size_t row = titles; row < text_rows && row + 1 < state->row_count; row++) {
        const size_t width = split(state, row + 1);
        const bool like_the_next = split(state, row) == width;
        const bool title = !like_the_next && !es_cell_is_number(cell_in(state, 1)) &&
                           !es_cell_is_number(cell_in(state, 2));
        if ((has_no_number(state, row) || title) && heads_numbers(state, row) &&
            !recurs(state, row)) {
            *has_header = like_the_next;
            return row + 1;
        }
        if (like_the_next) {
            break;
        }
    }
    *has_header = state->row_count && (choice == ES_YES || asks_for_names(state->settings));
    return titles + *has_header;
}

static bool fail_columns(const search *state, size_t width, es_error *error) {
    es_field_hint fields = {0};
    for (size_t column = 1; column <= width; column++) {
        snprintf(fields.path, sizeof fields.path, "%.*s",
                 (int)(cell_in(state, column).length < 100 ? cell_in(state, column).length : 100),
                 cell_in(state, column).text);
        es_field_hint_add(&fields);
    }
    es_field_hint_append_to(&fields, error);
    return false;
}

/* A default name for one endpoint, in another column than its own, shows that the guess is wrong.
 */
static bool names_one_endpoint(const search *state, size_t width) {
    for (size_t i = 0; es_default_endpoint_names(i / 2); i++) {
        const size_t column =
            column_called(state, width, es_default_endpoint_names(i / 2)[i % 2], "");
        if (column && column != 1 + (i % 2)) {
            return true;
        }
    }
    return false;
}

/* With the header split, where there is one. */
static bool choose_columns(const search *state, size_t width, bool *guessed, es_error *error) {
    const es_input_settings *settings = state->settings;
    size_t *columns = state->dialect->columns.of;
    size_t endpoints[2];
    *guessed = !find_default_endpoints(state, width, endpoints) && !settings->src_field &&
               !settings->dst_field;
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        const char *field = es_edge_field_path(settings, edge_field);
        if (field) {
            columns[edge_field] = is_named(settings, edge_field) ? column_named(state, width, field)
                                                                 : es_column_number(field);
        } else if (edge_field < ES_FIELD_DELTA) {
            columns[edge_field] = endpoints[1] ? endpoints[edge_field] : (size_t)edge_field + 1;
        }
        if (field && (!columns[edge_field] || columns[edge_field] > ES_MAX_COLUMNS)) {
            es_fail(error, ES_ERROR_INPUT, "there is no column %s, which %s names", field,
                    es_edge_field_flag(edge_field));
            return fail_columns(state, width, error);
        }
    }
    const bool numbered =
        column_called(state, 1, "", "") || column_called(state, 1, "id", "") ||
        column_called(state, 1, "index", "") || column_called(state, 1, "time", "") ||
        column_called(state, 1, "timestamp", "") || column_called(state, 1, "date", "");
    if (*guessed && width > 2 && (numbered || names_one_endpoint(state, width))) {
        es_fail(error, ES_ERROR_INPUT,
                "the header does not tell which columns are an edge's ends; name them with "
                "--src-field and --dst-field");
        return fail_columns(state, width, error);
    }
    return es_columns_finish(&state->dialect->columns, error);
}

static void log_guesses(const search *state, size_t above, bool has_header, bool guessed,
                        const char *name, const es_context *context) {
    const es_dialect *dialect = state->dialect;
    const size_t *columns = dialect->columns.of;
    const bool unsure = !has_header && dialect->delimiter != ES_WHITESPACE &&
                        above < state->row_count && state->settings->header == ES_AUTO &&
                        has_no_number(state, above);
    if (above > has_header) {
        es_log(context, ES_LOG_INFO,
               "%s: line %" PRId64 " is taken for a title; with --header no it would be a row",
               name, state->sample->lines.items[state->rows[0]].number);
    }
    if ((has_header && guessed) || unsure) {
        split(state, above - has_header);
        es_log(context, unsure ? ES_LOG_WARNING : ES_LOG_INFO,
               "%s: '%.*s' and '%.*s' are taken for %s", name,
               (int)cell_in(state, columns[ES_FIELD_SRC]).length,
               cell_in(state, columns[ES_FIELD_SRC]).text,
               (int)cell_in(state, columns[ES_FIELD_DST]).length,
               cell_in(state, columns[ES_FIELD_DST]).text,
               unsure ? "an edge; if they are a header, pass --header yes"
                      : "the header of an edge's ends; if they are an edge, pass --header no");
    }
    if (dialect->width > 2 && !columns[ES_FIELD_DELTA] && !columns[ES_FIELD_OP] &&
        columns[ES_FIELD_SRC] != 3 && columns[ES_FIELD_DST] != 3 && columns[ES_FIELD_TIME] != 3) {
        es_log(context, ES_LOG_INFO,
               "%s: the third column is not used; --delta-field 3 would read it as a change", name);
    }
}

bool es_detect_header(es_dialect *dialect, es_table_sample *sample, size_t first, const char *name,
                      const es_context *context, const es_input_settings *settings,
                      es_error *error) {
    search state = {settings, dialect, sample};
    for (size_t i = first; i < es_list_count(&sample->lines); i++) {
        if (!sample->lines.items[i].has_comment_mark &&
            es_table_sample_split(sample, i, dialect->delimiter)) {
            state.rows[state.row_count++] = i;
        }
    }
    bool has_header = false;
    bool guessed = false;
    const size_t above = count_rows_above(&state, &has_header);
    if (above) {
        const es_line last = es_table_sample_line(sample, state.rows[above - 1]);
        dialect->first_line = sample->lines.items[state.rows[above - 1]].number + 1;
        es_put_bytes(&dialect->header, last.text, has_header ? last.length : 0);
    }
    dialect->width = above - has_header < state.row_count ? split(&state, above - has_header) : 0;
    if (!state.row_count && asks_for_names(state.settings)) {
        dialect->columns = (es_columns){{1, 2}, 2};
        return true;
    }
    if (!choose_columns(&state, has_header ? dialect->width : 0, &guessed, error)) {
        return false;
    }
    dialect->integer_ids = has_integer_ids(&state, above);
    log_guesses(&state, above, has_header, guessed, name, context);
    return es_buffer_check(&dialect->header, error);
}
