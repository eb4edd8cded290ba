/* The delimiter, and what the first line announces: Matrix Market, KONECT, or a spreadsheet's sep=.
 */
#include "input/files/table_dialect.h"

#include "base/text.h"

#include <strings.h>

enum { TITLE_LINES = 3 };

/* Whether the line is an edge between integers, or is from NetworkX, when split by blanks, and the
 * other delimiter only comes after that. */
static bool is_in_a_later_column(es_opening *opening, size_t index, char delimiter) {
    es_opening_split(opening, index, delimiter);
    const es_value first = es_cell_in(&opening->row, 1);
    const bool gap = delimiter == '\t' && (!first.length || !es_cell_in(&opening->row, 2).length);
    const bool spaced =
        memchr(first.text, ' ', first.length) || memchr(first.text, '\t', first.length);
    es_opening_split(opening, index, ES_BLANKS);
    const es_value third = es_cell_in(&opening->row, 3);
    return gap || (spaced && ((es_cell_is_integer(es_cell_in(&opening->row, 1)) &&
                               es_cell_is_integer(es_cell_in(&opening->row, 2))) ||
                              (third.length && third.text[0] == '{')));
}

/* The one that splits the most lines, unless blanks split more of the others than a title would
 * explain. Of equals, the one that is rarest within a cell. */
char es_find_delimiter(es_opening *opening) {
    char best = ES_BLANKS;
    size_t most = 0;
    for (const char *delimiter = "\t;,|"; *delimiter; delimiter++) {
        size_t split = 0;
        size_t spaced = 0;
        for (size_t i = 0; i < es_list_count(&opening->lines); i++) {
            if (opening->lines.items[i].marked) {
                continue;
            }
            const size_t filled = es_opening_split(opening, i, *delimiter);
            const bool splits = filled >= 2 || (opening->row.open_quote && filled);
            const bool counts = splits && !is_in_a_later_column(opening, i, *delimiter);
            split += counts;
            spaced += !counts && es_opening_split(opening, i, ES_BLANKS) >= 2;
        }
        if (split > most && (split >= spaced || (split > 1 && spaced <= TITLE_LINES))) {
            best = *delimiter;
            most = split;
        }
    }
    return best;
}

static bool has_word(es_opening *opening, const char *word) {
    for (size_t column = 1, count = es_opening_split(opening, 0, ES_BLANKS); column <= count;
         column++) {
        es_value cell = es_cell_in(&opening->row, column);
        while (cell.length && cell.text[0] == '%') {
            cell = es_text_value(cell.text + 1, cell.length - 1);
        }
        if (es_value_is(&cell, word, strlen(word))) {
            return true;
        }
    }
    return false;
}

static bool read_sizes(es_dialect *dialect, es_opening *opening, size_t *first, es_error *error) {
    if (!has_word(opening, "coordinate")) {
        return es_fail(error, ES_ERROR_INPUT,
                       "line 1: only Matrix Market's coordinate format lists edges");
    }
    while (*first < es_list_count(&opening->lines) && opening->lines.items[*first].marked) {
        ++*first;
    }
    int64_t sizes[3] = {0};
    bool valid = *first < es_list_count(&opening->lines) &&
                 es_opening_split(opening, *first, ES_BLANKS) == 3;
    for (size_t i = 0; valid && i < 3; i++) {
        valid = es_parse_integer(opening->row.cells.items[i].text,
                                 opening->row.cells.items[i].length, &sizes[i]) &&
                sizes[i] >= 0;
    }
    if (!valid) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the Matrix Market file lacks its line of rows, columns and entries");
    }
    dialect->first_line = opening->lines.items[(*first)++].number + 1;
    dialect->bipartite = sizes[0] != sizes[1];
    dialect->entries = sizes[2];
    return true;
}

static bool is_konect(es_opening *opening) {
    return es_opening_split(opening, 0, ES_BLANKS) <= 3 &&
           es_opening_text(opening, 0).text[0] == '%' &&
           (has_word(opening, "bip") || has_word(opening, "sym") || has_word(opening, "asym"));
}

bool es_dialect_find(es_dialect *dialect, es_opening *opening, const char *name,
                     const es_context *context, es_error *error) {
    const es_config *config = &context->config;
    *dialect = (es_dialect){.delimiter = es_chosen_delimiter(config), .entries = -1};
    size_t first = 0;
    const es_line top =
        es_list_count(&opening->lines) ? es_opening_text(opening, 0) : (es_line){"", 0};
    const bool matrix = top.length && top.text[0] == '%' && has_word(opening, "MatrixMarket");
    const bool konect = top.length && is_konect(opening);
    if (top.length == 5 && strncasecmp(top.text, "sep=", 4) == 0) {
        dialect->delimiter = top.text[4];
        dialect->first_line = opening->lines.items[first++].number + 1;
    }
    if (matrix && !read_sizes(dialect, opening, &first, error)) {
        return false;
    }
    if (!dialect->delimiter) {
        dialect->delimiter = (char)(matrix || konect ? ES_BLANKS : es_find_delimiter(opening));
    }
    dialect->bipartite |= konect && has_word(opening, "bip");
    dialect->columns.of[ES_DELTA] = konect && has_word(opening, "dynamic") ? 3 : 0;
    return es_find_header(dialect, opening, first, name, context, error);
}
