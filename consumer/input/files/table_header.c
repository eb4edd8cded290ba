/* Finding a table's header, the title above it, and the columns that they give each role.
 *
 * A row is the header if it has the names that were asked for, or usual ones; or if it has words
 * where the rows below have numbers. Where nothing tells, the first row is an edge, and that is
 * said. */
#include "input/files/table_dialect.h"
#include "input/mapping/field_list.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

enum { MOST_ROWS_ABOVE = 10, NAME_BYTES = 40 };

typedef struct search {
    const es_config *config;
    es_dialect *dialect;
    es_opening *opening;
    size_t rows[ES_OPENING_LINES]; /* the opening's lines that are neither comments nor empty */
    size_t row_count;
} search;

static size_t split(const search *state, size_t row) {
    return es_opening_split(state->opening, state->rows[row], state->dialect->delimiter);
}

static es_value cell_in(const search *state, size_t column) {
    return es_cell_in(&state->opening->row, column);
}

/* What follows the word in the name, in small letters without signs, or NULL: "From Node_ID" has
 * "nodeid" after "from". */
static const char *after_word(es_value name, const char *word, char plain[NAME_BYTES]) {
    size_t length = 0;
    for (size_t i = 0; i < name.length && length + 1 < NAME_BYTES; i++) {
        if (!isascii(name.text[i]) || isalnum(name.text[i])) {
            plain[length++] = (char)tolower((unsigned char)name.text[i]);
        }
    }
    plain[length] = '\0';
    return strncmp(plain, word, strlen(word)) == 0 ? plain + strlen(word) : NULL;
}

static size_t column_called(const search *state, size_t width, const char *word,
                            const char *ending) {
    for (size_t column = 1; column <= width; column++) {
        char plain[NAME_BYTES];
        const char *rest = after_word(cell_in(state, column), word, plain);
        if (rest && strcmp(rest, ending) == 0) {
            return column;
        }
    }
    return 0;
}

static bool find_usual_ends(const search *state, size_t width, size_t ends[2]) {
    static const char *const endings[] = {"",       "id",      "node", "nodeid",  "name",  "user",
                                          "userid", "account", "ip",   "address", "vertex"};
    for (size_t ending = 0; ending < ES_COUNT_OF(endings); ending++) {
        for (size_t naming = 0; es_usual_ends(naming); naming++) {
            ends[0] = column_called(state, width, es_usual_ends(naming)[0], endings[ending]);
            ends[1] = ends[0]
                          ? column_called(state, width, es_usual_ends(naming)[1], endings[ending])
                          : 0;
            if (ends[1]) {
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

static bool is_named(const es_config *config, es_role role) {
    return es_role_field(config, role) && !es_column_of(es_role_field(config, role));
}

static bool asks_for_names(const es_config *config) {
    return is_named(config, ES_SRC) || is_named(config, ES_DST) || is_named(config, ES_DELTA) ||
           is_named(config, ES_TIME) || is_named(config, ES_OPERATION);
}

static bool has_names(const search *state, size_t row) {
    const size_t width = split(state, row);
    size_t ends[2];
    for (es_role role = 0; role < ES_ROLES; role++) {
        if (is_named(state->config, role) && width > 1 &&
            column_named(state, width, es_role_field(state->config, role))) {
            return true;
        }
    }
    return find_usual_ends(state, width, ends);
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

/* Whether at least three in four of the rows from `first` on have integers for both ends. */
static bool has_integer_ids(const search *state, size_t first) {
    const size_t *columns = state->dialect->columns.of;
    size_t integers = 0;
    for (size_t row = first; row < state->row_count; row++) {
        split(state, row);
        integers += es_cell_is_integer(cell_in(state, columns[ES_SRC])) &&
                    es_cell_is_integer(cell_in(state, columns[ES_DST]));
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
static size_t count_rows_above(const search *state, bool *headed) {
    const int64_t choice = state->config->header;
    const size_t most = state->row_count < MOST_ROWS_ABOVE ? state->row_count : MOST_ROWS_ABOVE;
    *headed = false;
    if (choice == ES_NO || state->dialect->entries >= 0) {
        return 0;
    }
    /* A row that could be an edge between numbers is never above the header. */
    size_t wordy = 0;
    for (; wordy < most; wordy++) {
        *headed = has_names(state, wordy);
        if (*headed) {
            return wordy + 1;
        }
        if (es_cell_is_number(cell_in(state, 1)) && es_cell_is_number(cell_in(state, 2))) {
            break;
        }
    }
    size_t titles = 0;
    while (titles + 1 < most && titles < wordy && split(state, titles) < 2 &&
           !es_cell_is_number(cell_in(state, 1))) {
        titles++;
    }
    for (size_t row = titles; row < wordy && row + 1 < state->row_count; row++) {
        const size_t width = split(state, row + 1);
        const bool like_the_next = split(state, row) == width;
        const bool title = !like_the_next && !es_cell_is_number(cell_in(state, 1)) &&
                           !es_cell_is_number(cell_in(state, 2));
        if ((has_no_number(state, row) || title) && heads_numbers(state, row) &&
            !recurs(state, row)) {
            *headed = like_the_next;
            return row + 1;
        }
        if (like_the_next) {
            break;
        }
    }
    *headed = state->row_count && (choice == ES_YES || asks_for_names(state->config));
    return titles + *headed;
}

static bool fail_columns(const search *state, size_t width, es_error *error) {
    es_field_list fields = {0};
    for (size_t column = 1; column <= width; column++) {
        snprintf(fields.path, sizeof fields.path, "%.*s",
                 (int)(cell_in(state, column).length < 100 ? cell_in(state, column).length : 100),
                 cell_in(state, column).text);
        es_field_list_add(&fields);
    }
    es_field_list_tell(&fields, error);
    return false;
}

/* A usual name for one end, in another column than its own, shows that the guess is wrong. */
static bool names_one_end(const search *state, size_t width) {
    for (size_t i = 0; es_usual_ends(i / 2); i++) {
        const size_t column = column_called(state, width, es_usual_ends(i / 2)[i % 2], "");
        if (column && column != 1 + (i % 2)) {
            return true;
        }
    }
    return false;
}

/* With the header split, where there is one. */
static bool choose_columns(const search *state, size_t width, bool *guessed, es_error *error) {
    const es_config *config = state->config;
    size_t *columns = state->dialect->columns.of;
    size_t ends[2];
    *guessed = !find_usual_ends(state, width, ends) && !config->src_field && !config->dst_field;
    for (es_role role = 0; role < ES_ROLES; role++) {
        const char *field = es_role_field(config, role);
        if (field) {
            columns[role] =
                is_named(config, role) ? column_named(state, width, field) : es_column_of(field);
        } else if (role < ES_DELTA) {
            columns[role] = ends[1] ? ends[role] : (size_t)role + 1;
        }
        if (field && (!columns[role] || columns[role] > ES_MAX_COLUMNS)) {
            es_fail(error, ES_ERROR_INPUT, "there is no column %s, which %s names", field,
                    es_role_flag(role));
            return fail_columns(state, width, error);
        }
    }
    const bool numbered =
        column_called(state, 1, "", "") || column_called(state, 1, "id", "") ||
        column_called(state, 1, "index", "") || column_called(state, 1, "time", "") ||
        column_called(state, 1, "timestamp", "") || column_called(state, 1, "date", "");
    if (*guessed && width > 2 && (numbered || names_one_end(state, width))) {
        es_fail(error, ES_ERROR_INPUT,
                "the header does not tell which columns are an edge's ends; name them with "
                "--src-field and --dst-field");
        return fail_columns(state, width, error);
    }
    return es_columns_finish(&state->dialect->columns, error);
}

static void say_guesses(const search *state, size_t above, bool headed, bool guessed,
                        const char *name, const es_context *context) {
    const es_dialect *dialect = state->dialect;
    const size_t *columns = dialect->columns.of;
    const bool unsure = !headed && dialect->delimiter != ES_BLANKS && above < state->row_count &&
                        state->config->header == ES_AUTO && has_no_number(state, above);
    if (above > headed) {
        es_log(context, ES_LOG_INFO,
               "%s: line %" PRId64 " is taken for a title; with --header no it would be a row",
               name, state->opening->lines.items[state->rows[0]].number);
    }
    if ((headed && guessed) || unsure) {
        split(state, above - headed);
        es_log(context, unsure ? ES_LOG_WARNING : ES_LOG_INFO,
               "%s: '%.*s' and '%.*s' are taken for %s", name,
               (int)cell_in(state, columns[ES_SRC]).length, cell_in(state, columns[ES_SRC]).text,
               (int)cell_in(state, columns[ES_DST]).length, cell_in(state, columns[ES_DST]).text,
               unsure ? "an edge; if they are a header, pass --header yes"
                      : "the header of an edge's ends; if they are an edge, pass --header no");
    }
    if (dialect->width > 2 && !columns[ES_DELTA] && !columns[ES_OPERATION] &&
        columns[ES_SRC] != 3 && columns[ES_DST] != 3 && columns[ES_TIME] != 3) {
        es_log(context, ES_LOG_INFO,
               "%s: the third column is not used; --delta-field 3 would read it as a change", name);
    }
}

bool es_find_header(es_dialect *dialect, es_opening *opening, size_t first, const char *name,
                    const es_context *context, es_error *error) {
    search state = {&context->config, dialect, opening};
    for (size_t i = first; i < es_list_count(&opening->lines); i++) {
        if (!opening->lines.items[i].marked && es_opening_split(opening, i, dialect->delimiter)) {
            state.rows[state.row_count++] = i;
        }
    }
    bool headed = false;
    bool guessed = false;
    const size_t above = count_rows_above(&state, &headed);
    if (above) {
        const es_line last = es_opening_text(opening, state.rows[above - 1]);
        dialect->first_line = opening->lines.items[state.rows[above - 1]].number + 1;
        es_put_bytes(&dialect->header, last.text, headed ? last.length : 0);
    }
    dialect->width = above - headed < state.row_count ? split(&state, above - headed) : 0;
    if (!state.row_count && asks_for_names(state.config)) {
        dialect->columns = (es_columns){{1, 2}, 2};
        return true;
    }
    if (!choose_columns(&state, headed ? dialect->width : 0, &guessed, error)) {
        return false;
    }
    dialect->integer_ids = has_integer_ids(&state, above);
    say_guesses(&state, above, headed, guessed, name, context);
    return es_buffer_check(&dialect->header, error);
}
