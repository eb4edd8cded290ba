/* Detects a table's delimiter and what its first lines announce (Matrix Market, KONECT, Zeek, or a
 * spreadsheet's sep=), and then takes the other steps of detection in turn. */
#include "input/files/table_dialect.h"

#include "base/text.h"
#include "input/mapping/operations.h"

#include <stdlib.h>
#include <strings.h>

enum { TITLE_LINES = 3 };

static const es_syntax whitespace = {" "};

void es_dialect_release(es_dialect *dialect) {
    es_buffer_release(&dialect->header);
    es_names_release(&dialect->names);
    *dialect = (es_dialect){0};
}

/* Whether the line is an edge between integers, or is from NetworkX, when split by whitespace, and
 * the other delimiter only comes after that. */
static bool is_in_a_later_column(es_table_sample *sample, size_t index, const es_syntax *syntax) {
    es_table_sample_split(sample, index, syntax);
    const es_value first = es_row_cell(&sample->row, 1);
    const bool gap =
        es_splits_at(syntax, '\t') && (!first.length || !es_row_cell(&sample->row, 2).length);
    const bool spaced =
        memchr(first.text, ' ', first.length) || memchr(first.text, '\t', first.length);
    es_table_sample_split(sample, index, &whitespace);
    const es_value third = es_row_cell(&sample->row, 3);
    return gap || (spaced && ((es_cell_is_integer(es_row_cell(&sample->row, 1)) &&
                               es_cell_is_integer(es_row_cell(&sample->row, 2))) ||
                              (third.length && third.text[0] == '{')));
}

/* Chooses the delimiter that splits the most lines, unless whitespace splits more of the other
 * lines than a title would explain. A tie goes to the one that is rarest within a cell. Addresses
 * and names have colons and arrows, so these count only where nothing else splits any line. */
es_syntax es_detect_delimiter(es_table_sample *sample, es_quoting quoting) {
    static const struct {
        const char *text;
        bool last_resort;
    } delimiters[] = {{"\t"},       {"\1"},       {"~|~"},       {"|~|"},      {";"},
                      {","},        {"|"},        {":::", true}, {"::", true}, {"-->", true},
                      {"->", true}, {"=>", true}, {"--", true},  {"^", true},  {"~", true}};
    es_syntax best = es_syntax_of(whitespace.delimiter, quoting);
    size_t best_count = 0;
    size_t doubled_bars = 0;
    for (size_t number = 0; number < ES_COUNT_OF(delimiters); number++) {
        const es_syntax syntax = es_syntax_of(delimiters[number].text, quoting);
        size_t split = 0;
        size_t spaced = 0;
        size_t any_spaced = 0;
        for (size_t i = 0; i < sample->head; i++) {
            if (sample->lines.items[i].has_comment_mark) {
                continue;
            }
            const size_t filled = es_table_sample_split(sample, i, &syntax);
            doubled_bars += es_splits_at(&syntax, '|') && filled > 2 &&
                            es_row_cell(&sample->row, 1).length &&
                            !es_row_cell(&sample->row, 2).length;
            const bool splits = filled >= 2 || (sample->row.open_quote && filled);
            const bool counts = splits && !is_in_a_later_column(sample, i, &syntax);
            const bool has_blank = es_table_sample_split(sample, i, &whitespace) >= 2;
            split += counts;
            spaced += !counts && has_blank;
            any_spaced += has_blank;
        }
        const bool allowed = !delimiters[number].last_resort || (!best_count && !any_spaced);
        if (allowed && split > best_count &&
            (split >= spaced || (split > 1 && spaced <= TITLE_LINES))) {
            best = syntax;
            best_count = split;
        }
    }
    return es_splits_at(&best, '|') && doubled_bars == best_count ? es_syntax_of("||", quoting)
                                                                  : best;
}

static bool has_word(es_table_sample *sample, const char *word) {
    for (size_t column = 1, count = es_table_sample_split(sample, 0, &whitespace); column <= count;
         column++) {
        es_value cell = es_row_cell(&sample->row, column);
        while (cell.length && cell.text[0] == '%') {
            cell = es_text_value(cell.text + 1, cell.length - 1);
        }
        if (es_value_is(&cell, word, strlen(word))) {
            return true;
        }
    }
    return false;
}

static bool read_sizes(es_dialect *dialect, es_table_sample *sample, size_t *first,
                       es_error *error) {
    if (!has_word(sample, "coordinate")) {
        return es_fail(error, ES_ERROR_INPUT,
                       "line 1: only Matrix Market's coordinate format lists edges");
    }
    while (*first < es_list_count(&sample->lines) && sample->lines.items[*first].has_comment_mark) {
        ++*first;
    }
    int64_t sizes[3] = {0};
    bool valid = *first < es_list_count(&sample->lines) &&
                 es_table_sample_split(sample, *first, &whitespace) == 3;
    for (size_t i = 0; valid && i < 3; i++) {
        valid = es_parse_integer(sample->row.cells.items[i].text, sample->row.cells.items[i].length,
                                 &sizes[i]) &&
                sizes[i] >= 0;
    }
    if (!valid) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the Matrix Market file lacks its line of rows, columns and entries");
    }
    dialect->first_line = sample->lines.items[(*first)++].number + 1;
    dialect->bipartite |= sizes[0] != sizes[1];
    dialect->entries = sizes[2];
    return true;
}

static bool is_konect(es_table_sample *sample) {
    return es_table_sample_split(sample, 0, &whitespace) <= 3 &&
           es_table_sample_line(sample, 0).text[0] == '%' &&
           (has_word(sample, "bip") || has_word(sample, "sym") || has_word(sample, "asym"));
}

static bool begins_with(es_line line, const char *words) {
    return line.length >= strlen(words) && strncasecmp(line.text, words, strlen(words)) == 0;
}

/* Sets `first` to the sample's line after what the file announces. */
static bool read_announcement(es_detection *detection, es_table_sample *sample, size_t *first,
                              es_error *error) {
    es_dialect *dialect = detection->dialect;
    const es_line top = es_table_sample_line(sample, 0);
    const bool matrix = top.text[0] == '%' && has_word(sample, "MatrixMarket");
    const bool konect = is_konect(sample);
    if (top.length == 5 && begins_with(top, "sep=")) {
        dialect->syntax = es_syntax_of((char[]){top.text[4], '\0'}, dialect->syntax.quoting);
        dialect->first_line = sample->lines.items[(*first)++].number + 1;
    }
    if (top.length == strlen("#separator \\x09") && begins_with(top, "#separator \\x")) {
        const char digits[] = {top.text[top.length - 2], top.text[top.length - 1], '\0'};
        dialect->syntax =
            es_syntax_of((char[]){(char)strtol(digits, NULL, 16), '\0'}, ES_QUOTING_NONE);
        dialect->comments = ES_YES;
    }
    if ((matrix || konect) && !dialect->syntax.delimiter[0]) {
        dialect->syntax.delimiter[0] = ES_WHITESPACE;
    }
    detection->declared = matrix || konect;
    dialect->bipartite = konect && has_word(sample, "bip");
    dialect->columns.of[ES_FIELD_DELTA] = konect && has_word(sample, "dynamic") ? 3 : 0;
    return !matrix || read_sizes(dialect, sample, first, error);
}

/* Whether at least three in four of the head's rows have integers for both endpoints. */
static bool has_integer_ids(const es_detection *detection) {
    const es_sample_rows *rows = &detection->rows;
    const size_t *columns = detection->dialect->columns.of;
    size_t integers = 0;
    size_t counted = 0;
    for (size_t row = 0; row < rows->count && rows->lines[row] < rows->sample->head; row++) {
        es_rows_split(rows, row);
        const es_value ends[] = {es_rows_cell(rows, columns[ES_FIELD_SRC]),
                                 es_rows_cell(rows, columns[ES_FIELD_DST])};
        const char *nulls = detection->settings->null_values;
        if (!es_is_listed(nulls, &ends[0], false) && !es_is_listed(nulls, &ends[1], false)) {
            integers += es_cell_is_integer(ends[0]) && es_cell_is_integer(ends[1]);
            counted++;
        }
    }
    return integers && 4 * integers >= 3 * counted;
}

static size_t find_watched_column(const es_detection *detection) {
    static const char *const fields[] = {ES_OPERATION_FIELDS};
    const es_sample_rows *rows = &detection->rows;
    const size_t *columns = detection->dialect->columns.of;
    for (size_t i = 0; !columns[ES_FIELD_OP] && !columns[ES_FIELD_DELTA] && i < ES_COUNT_OF(fields);
         i++) {
        const size_t column = es_column_named(&detection->dialect->names, fields[i]);
        for (size_t row = 0; column && row < rows->count; row++) {
            es_rows_split(rows, row);
            const es_value cell = es_rows_cell(rows, column);
            if (es_sounds_like_deletion(fields[i], &cell)) {
                return column;
            }
        }
    }
    return 0;
}

/* What later rows are held against. */
static void describe_rows(const es_detection *detection) {
    es_dialect *dialect = detection->dialect;
    const es_sample_rows *rows = &detection->rows;
    dialect->watched_column = find_watched_column(detection);
    dialect->integer_ids = has_integer_ids(detection);
    for (size_t end = 0; end < 2; end++) {
        dialect->integer_ends[end] =
            dialect->integer_ids ||
            es_column_has_integers(es_profile_of(&detection->profile, dialect->columns.of[end]));
    }
    const bool blanks = es_splits_at(&dialect->syntax, ES_WHITESPACE);
    dialect->wider_is_bad =
        !blanks && dialect->width && (dialect->names.count || !dialect->integer_ids);
    dialect->has_two_names = blanks && !dialect->integer_ids && !detection->settings->layout &&
                             !es_column_has_words(es_profile_of(&detection->profile, 3));
    dialect->least_cells = dialect->most_cells = dialect->width;
    /* Where NetworkX's attributes or comments end the rows, their cells are not worth counting. */
    for (size_t row = 0; blanks && row < rows->count; row++) {
        if (es_rows_split(rows, row) != es_row_data_width(&rows->sample->row, rows->syntax)) {
            dialect->least_cells = 0;
        }
    }
    if (!dialect->least_cells) {
        dialect->most_cells = SIZE_MAX;
    }
}

static bool detect_from_rows(es_detection *detection, es_table_sample *sample, size_t first,
                             es_error *error) {
    es_dialect *dialect = detection->dialect;
    if (!dialect->syntax.delimiter[0]) {
        dialect->syntax = es_detect_delimiter(sample, dialect->syntax.quoting);
    }
    size_t lines[ES_SAMPLE_ROWS];
    detection->rows = es_sample_rows_of(sample, &dialect->syntax, first, lines);
    const bool done = es_detect_header(detection, error) && es_detect_layout(detection, error) &&
                      (dialect->layout != ES_LAYOUT_EDGES || es_choose_columns(detection, error));
    if (done && dialect->layout == ES_LAYOUT_EDGES) {
        describe_rows(detection);
    }
    es_table_profile_release(&detection->profile);
    detection->rows = (es_sample_rows){0};
    return done;
}

bool es_detect_dialect(es_dialect *dialect, es_table_sample *sample, const es_dialect *earlier,
                       es_file_notes *notes, const es_input_settings *settings, es_error *error) {
    *dialect = (es_dialect){(es_layout)settings->layout, es_configured_syntax(settings),
                            (es_choice)settings->comments, .entries = -1};
    es_detection detection = {settings, notes, earlier, dialect};
    if (!dialect->layout && !es_has_field_flags(settings)) {
        dialect->layout = es_detect_keyword_layout(sample);
    }
    if (dialect->layout == ES_LAYOUT_METIS || dialect->layout == ES_LAYOUT_DIMACS ||
        dialect->layout == ES_LAYOUT_PAJEK) {
        return true;
    }
    size_t first = 0;
    return (!es_list_count(&sample->lines) ||
            read_announcement(&detection, sample, &first, error)) &&
           detect_from_rows(&detection, sample, first, error);
}
