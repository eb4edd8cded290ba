/* Detects a table's delimiter, and what its first line announces: Matrix Market, KONECT, or a
 * spreadsheet's sep=. */
#include "input/files/table_dialect.h"

#include "base/text.h"

#include <strings.h>

enum { TITLE_LINES = 3 };

/* Whether the line is an edge between integers, or is from NetworkX, when split by whitespace, and
 * the other delimiter only comes after that. */
static bool is_in_a_later_column(es_table_sample *sample, size_t index, char delimiter) {
    es_table_sample_split(sample, index, delimiter);
    const es_value first = es_row_cell(&sample->row, 1);
    const bool gap = delimiter == '\t' && (!first.length || !es_row_cell(&sample->row, 2).length);
    const bool spaced =
        memchr(first.text, ' ', first.length) || memchr(first.text, '\t', first.length);
    es_table_sample_split(sample, index, ES_WHITESPACE);
    const es_value third = es_row_cell(&sample->row, 3);
    return gap || (spaced && ((es_cell_is_integer(es_row_cell(&sample->row, 1)) &&
                               es_cell_is_integer(es_row_cell(&sample->row, 2))) ||
                              (third.length && third.text[0] == '{')));
}

/* Chooses the delimiter that splits the most lines, unless whitespace splits more of the other
 * lines than a title would explain. A tie goes to the one that is rarest within a cell. */
char es_detect_delimiter(es_table_sample *sample) {
    char best = ES_WHITESPACE;
    size_t best_count = 0;
    for (const char *delimiter = "\t;,|"; *delimiter; delimiter++) {
        size_t split = 0;
        size_t spaced = 0;
        for (size_t i = 0; i < es_list_count(&sample->lines); i++) {
            if (sample->lines.items[i].has_comment_mark) {
                continue;
            }
            const size_t filled = es_table_sample_split(sample, i, *delimiter);
            const bool splits = filled >= 2 || (sample->row.open_quote && filled);
            const bool counts = splits && !is_in_a_later_column(sample, i, *delimiter);
            split += counts;
            spaced += !counts && es_table_sample_split(sample, i, ES_WHITESPACE) >= 2;
        }
        if (split > best_count && (split >= spaced || (split > 1 && spaced <= TITLE_LINES))) {
            best = *delimiter;
            best_count = split;
        }
    }
    return best;
}

static bool has_word(es_table_sample *sample, const char *word) {
    for (size_t column = 1, count = es_table_sample_split(sample, 0, ES_WHITESPACE);
         column <= count; column++) {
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
                 es_table_sample_split(sample, *first, ES_WHITESPACE) == 3;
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
    dialect->bipartite = sizes[0] != sizes[1];
    dialect->entries = sizes[2];
    return true;
}

static bool is_konect(es_table_sample *sample) {
    return es_table_sample_split(sample, 0, ES_WHITESPACE) <= 3 &&
           es_table_sample_line(sample, 0).text[0] == '%' &&
           (has_word(sample, "bip") || has_word(sample, "sym") || has_word(sample, "asym"));
}

bool es_detect_dialect(es_dialect *dialect, es_table_sample *sample, const char *name,
                       const es_context *context, const es_input_settings *settings,
                       es_error *error) {
    *dialect = (es_dialect){.delimiter = es_configured_delimiter(settings), .entries = -1};
    size_t first = 0;
    const es_line top =
        es_list_count(&sample->lines) ? es_table_sample_line(sample, 0) : (es_line){"", 0};
    const bool matrix = top.length && top.text[0] == '%' && has_word(sample, "MatrixMarket");
    const bool konect = top.length && is_konect(sample);
    if (top.length == 5 && strncasecmp(top.text, "sep=", 4) == 0) {
        dialect->delimiter = top.text[4];
        dialect->first_line = sample->lines.items[first++].number + 1;
    }
    if (matrix && !read_sizes(dialect, sample, &first, error)) {
        return false;
    }
    if (!dialect->delimiter) {
        dialect->delimiter = (char)(matrix || konect ? ES_WHITESPACE : es_detect_delimiter(sample));
    }
    dialect->bipartite |= konect && has_word(sample, "bip");
    dialect->columns.of[ES_FIELD_DELTA] = konect && has_word(sample, "dynamic") ? 3 : 0;
    return es_detect_header(dialect, sample, first, name, context, settings, error);
}
