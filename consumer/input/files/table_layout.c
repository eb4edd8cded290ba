/* Telling a table of edges from the other ways to write a graph in lines. Those that are simple are
 * read by input/files/graph_file.c, and the others are named and refused. */
#include "input/files/graph_file.h"
#include "input/files/other_formats.h"
#include "input/files/table_dialect.h"

#include <math.h>
#include <stdlib.h>

enum {
    /* With fewer rows, an edge list with a few weights is as likely as an adjacency list. */
    ROWS_TO_DOUBT = 8,
    /* With fewer edges, a first edge can have their count by chance. */
    EDGES_FOR_SIZE_LINE = 10,
    CELLS_TO_TRANSPOSE = 8,
};

static const es_syntax whitespace = {" "};

static bool is(es_value cell, const char *word) {
    return es_value_is(&cell, word, strlen(word));
}

es_layout es_detect_keyword_layout(es_table_sample *sample) {
    for (size_t i = 0; i < es_list_count(&sample->lines); i++) {
        const size_t width = es_table_sample_split(sample, i, &whitespace);
        const es_value first = es_row_cell(&sample->row, 1);
        if ((is(first, "*vertices") && es_row_integer(&sample->row, 2) >= 0) ||
            is(first, "*network")) {
            return ES_LAYOUT_PAJEK;
        }
        if (is(first, "p") && width >= 4 && es_cell_is_word(es_row_cell(&sample->row, 2)) &&
            es_row_integer(&sample->row, 3) >= 0 && es_row_integer(&sample->row, 4) >= 0) {
            /* An edge from p has a word for its target, and then the rows are all as wide. */
            const bool has_more = i + 1 < es_list_count(&sample->lines);
            const size_t next = has_more ? es_table_sample_split(sample, i + 1, &whitespace) : 0;
            return next < 2 || is(es_row_cell(&sample->row, 1), "c") ||
                           es_cell_is_number(es_row_cell(&sample->row, 2))
                       ? ES_LAYOUT_DIMACS
                       : ES_LAYOUT_AUTO;
        }
        if (!is(first, "c") && !sample->lines.items[i].has_comment_mark) {
            break;
        }
    }
    return ES_LAYOUT_AUTO;
}

static bool split_integers(const es_sample_rows *rows, size_t row) {
    const es_line line = es_rows_line(rows, row);
    return es_row_split_integers(&rows->sample->row, line.text, line.length) &&
           es_row_width(&rows->sample->row);
}

/* ---- METIS: a line of sizes, and then the neighbours of vertex 1, of vertex 2, and so on ---- */

typedef ES_LIST(es_entry) arc_list;

/* The arcs of the sample's rows. False where they cannot be METIS's. */
static bool list_metis_arcs(const es_sample_rows *rows, const es_metis_sizes *sizes, arc_list *arcs,
                            int64_t *last_vertex) {
    for (size_t row = 1; row < rows->count; row++) {
        /* A blank line is a vertex without neighbours, and a comment is none. */
        const int64_t comments = (int64_t)(rows->lines[row] - rows->lines[0] - row);
        const int64_t vertex = *last_vertex =
            es_rows_line_number(rows, row) - es_rows_line_number(rows, 0) - comments;
        const size_t width = es_rows_split(rows, row);
        if (vertex > sizes->vertices || width < sizes->skipped ||
            (width - sizes->skipped) % sizes->step) {
            return false;
        }
        for (size_t column = sizes->skipped + 1; column <= width; column += sizes->step) {
            const int64_t other = es_row_integer(&rows->sample->row, column);
            const es_entry arc = {
                {vertex < other ? vertex : other, vertex < other ? other : vertex},
                {vertex < other ? 1 : -1}};
            es_put_bytes(&arcs->buffer, &arc, sizeof arc);
            if (other < 1 || other > sizes->vertices || other == vertex) {
                return false;
            }
        }
    }
    return !arcs->buffer.failed;
}

/* Each edge is listed at both of its ends, which no edge list does by chance. */
static bool is_metis(const es_detection *detection) {
    const es_sample_rows *rows = &detection->rows;
    es_metis_sizes sizes;
    es_rows_split(rows, 0);
    arc_list arcs = {0};
    int64_t last_vertex = 0;
    bool fits = es_splits_at(rows->syntax, ES_WHITESPACE) &&
                es_read_metis_sizes(&rows->sample->row, &sizes) &&
                list_metis_arcs(rows, &sizes, &arcs, &last_vertex);
    const size_t count = es_list_count(&arcs);
    fits = fits && count && es_entries_sort(&(es_entries){arcs.items, count}, NULL);
    size_t matched = 0;
    for (size_t i = 0; fits && i < count;) {
        const es_entry first = arcs.items[i];
        int64_t balance = 0;
        for (; i < count && memcmp(arcs.items[i].key, first.key, sizeof first.key) == 0; i++) {
            balance += arcs.items[i].count[0];
        }
        fits = !balance || first.key[1] > last_vertex;
        matched += !balance;
    }
    es_list_release(&arcs);
    return fits && ((int64_t)count == 2 * sizes.edges ||
                    (matched > 2 && (detection->profile.width_count > 1 || !rows->sample->whole)) ||
                    (!rows->sample->whole && detection->profile.width_count > 2));
}

/* ---- A line of sizes above an edge list ---- */

static bool are_ids_at_most(const es_sample_rows *rows, int64_t most) {
    bool within = true;
    for (size_t row = 1; within && row < rows->count; row++) {
        es_rows_split(rows, row);
        for (size_t column = 1; column <= 2; column++) {
            const int64_t id = es_row_integer(&rows->sample->row, column);
            within &= id >= 0 && id <= most;
        }
    }
    return within;
}

/* "VERTICES EDGES", or as in Matrix Market "VERTICES VERTICES EDGES". */
static bool skip_size_line(es_detection *detection, es_error *error) {
    es_dialect *dialect = detection->dialect;
    const es_sample_rows *rows = &detection->rows;
    const size_t next_width = es_rows_split(rows, 1);
    const size_t width = es_rows_split(rows, 0);
    const int64_t vertices = es_row_integer(&rows->sample->row, 1);
    const int64_t edges = es_row_integer(&rows->sample->row, width);
    const bool shaped =
        width == 2 || (width == 3 && es_row_integer(&rows->sample->row, 2) == vertices);
    if (!shaped || edges + 1 < (int64_t)rows->count || !are_ids_at_most(rows, vertices) ||
        (edges < EDGES_FOR_SIZE_LINE && width == next_width)) {
        return true;
    }
    if (rows->sample->whole ? edges + 1 != (int64_t)rows->count : width == next_width) {
        dialect->rows_if_sized = edges + 1;
        return true;
    }
    es_note_file(detection->notes, ES_LOG_INFO, es_rows_line_number(rows, 0),
                 "this is taken for the counts of vertices and edges; with --layout edges it would "
                 "be an edge");
    dialect->entries = edges;
    dialect->first_line = es_rows_line_number(rows, 0) + 1;
    dialect->width = next_width;
    detection->rows = es_rows_below(*rows, 1);
    es_table_profile_release(&detection->profile);
    return es_profile_table(&detection->profile, &detection->rows, detection->settings->null_values,
                            error);
}

/* ---- A matrix ---- */

typedef struct matrix_signs {
    bool numeric;
    bool binary;
    bool even_diagonal; /* all of it is 0, or all 1 */
} matrix_signs;

static matrix_signs examine_matrix(const es_sample_rows *rows) {
    matrix_signs signs = {true, true, true};
    double corner = 0;
    for (size_t row = 0; signs.numeric && row < rows->count; row++) {
        for (size_t column = es_rows_split(rows, row); signs.numeric && column > 0; column--) {
            const double number = es_cell_number(es_rows_cell(rows, column));
            const bool diagonal = column == row + 1;
            corner = diagonal && !row ? number : corner;
            signs.numeric = !isnan(number);
            signs.binary &= number == 0 || number == 1;
            signs.even_diagonal &= !diagonal || (number == corner && (number == 0 || number == 1));
        }
    }
    return signs;
}

/* Whether the header's names are also those that begin the rows. */
static bool has_labelled_rows(const es_detection *detection) {
    const es_names *names = &detection->dialect->names;
    bool same =
        names->count > 3 && detection->rows.count > 1 && detection->rows.count < names->count;
    for (size_t row = 0; same && row < detection->rows.count; row++) {
        es_rows_split(&detection->rows, row);
        same = is(es_rows_cell(&detection->rows, 1), names->items[row + 1]);
    }
    return same;
}

static bool refuse_matrix(const es_detection *detection, es_error *error) {
    const es_table_profile *profile = &detection->profile;
    const es_sample_rows *rows = &detection->rows;
    const size_t width = profile->most_width;
    const bool labelled = has_labelled_rows(detection);
    if (!labelled && (width < 3 || profile->least_width != width || profile->rows < 3)) {
        return true;
    }
    const matrix_signs signs = examine_matrix(rows);
    const bool square = profile->rows == width || (!rows->sample->whole && profile->rows < width);
    if (!labelled &&
        !(signs.numeric && ((square && (signs.binary || (signs.even_diagonal && width > 3))) ||
                            (signs.binary && width > 4)))) {
        return true;
    }
    const bool has_header = detection->dialect->names.count;
    es_buffer command = {0};
    es_put_format(&command, "awk");
    if (!es_splits_at(rows->syntax, ES_WHITESPACE)) {
        es_put_format(&command, " -F ");
        es_put_shell_word(&command, rows->syntax->delimiter, strlen(rows->syntax->delimiter));
    }
    if (labelled) {
        es_put_format(&command,
                      " 'NR == 1 { split($0, to); next } { for (i = 2; i <= NF; i++) if ($i + 0) "
                      "print $1 \"\\t\" to[i%s] }' FILE",
                      detection->shift ? " - 1" : "");
    } else {
        es_put_format(&command, " '%s{ for (i = 1; i <= NF; i++) if ($i + 0) print NR%s, i }' FILE",
                      has_header ? "NR > 1 " : "", has_header ? " - 1" : "");
    }
    es_fail_other_format(detection->notes->file, "an adjacency matrix", es_buffer_text(&command),
                         error);
    es_buffer_release(&command);
    return false;
}

/* ---- Adjacency lists: a vertex, and then its neighbours ---- */

typedef struct list_signs {
    size_t rows; /* all that were looked at are lists of integers */
    size_t least_width;
    size_t most_width;
    size_t width_changes;
    size_t marked;         /* rows whose neighbours are set apart, as in "1: 2 3" or "1<tab>2,3" */
    double mean_digits[2]; /* of the first neighbours, and of the later ones */
} list_signs;

static bool sets_neighbours_apart(const es_row *row) {
    const es_value *cells = row->cells.items;
    const size_t width = es_list_count(&row->cells);
    if (width < 2) {
        return false;
    }
    const char *gap = cells[0].text + cells[0].length;
    const size_t gap_bytes = (size_t)(cells[1].text - gap);
    const char next_gap = (char)(width > 2 ? cells[1].text[cells[1].length] : gap[0]);
    return memchr(gap, '[', gap_bytes) || (gap[0] == ':' && gap_bytes > 1 && gap[1] != ':') ||
           (width > 2 && next_gap != ':' &&
            (gap[gap_bytes - 1] == '"' ? next_gap != '"'
                                       : next_gap != gap[0] && next_gap != '"' && gap[0] != '"'));
}

static list_signs examine_integer_lists(const es_sample_rows *rows) {
    list_signs signs = {0, SIZE_MAX};
    double counts[2] = {0};
    size_t widths[2] = {0};
    for (; signs.rows < rows->count && split_integers(rows, signs.rows); signs.rows++) {
        const es_row *row = &rows->sample->row;
        const size_t width = es_row_width(row);
        signs.least_width = width < signs.least_width ? width : signs.least_width;
        signs.most_width = width > signs.most_width ? width : signs.most_width;
        if (width != widths[0] && width != widths[1]) {
            widths[signs.width_changes++ % 2] = width;
        }
        signs.marked += sets_neighbours_apart(row);
        for (size_t i = 1; i < width; i++) {
            signs.mean_digits[i > 1] += (double)row->cells.items[i].length;
            counts[i > 1]++;
        }
    }
    signs.mean_digits[0] /= fmax(1, counts[0]);
    signs.mean_digits[1] /= fmax(1, counts[1]);
    return signs;
}

static bool begin_with_different_integers(const es_sample_rows *rows) {
    int64_t firsts[ES_SAMPLE_ROWS];
    for (size_t row = 0; row < rows->count; row++) {
        split_integers(rows, row);
        firsts[row] = es_row_integer(&rows->sample->row, 1);
    }
    qsort(firsts, rows->count, sizeof *firsts, es_compare_integers);
    bool different = true;
    for (size_t row = 1; row < rows->count; row++) {
        different &= firsts[row] != firsts[row - 1];
    }
    return different;
}

typedef enum verdict { NO, PERHAPS, YES } verdict;

static verdict is_integer_adjacency(const es_detection *detection) {
    const es_sample_rows *rows = &detection->rows;
    const list_signs signs = examine_integer_lists(rows);
    if (signs.rows < rows->count || (signs.least_width == signs.most_width && !signs.marked) ||
        !begin_with_different_integers(rows)) {
        return NO;
    }
    /* With a header, only a list within the second cell is one. */
    if (detection->dialect->names.count) {
        return detection->dialect->width == 2 && signs.marked ? YES : NO;
    }
    const bool alike =
        signs.most_width < 3 || fabs(signs.mean_digits[0] - signs.mean_digits[1]) < 1.2;
    const bool uneven = signs.least_width != signs.most_width;
    if (signs.marked && (uneven || !es_column_has_integers(es_profile_of(&detection->profile, 1)) ||
                         !es_column_has_integers(es_profile_of(&detection->profile, 2)))) {
        return alike ? YES : NO;
    }
    if (!alike || signs.most_width < 3 || !uneven) {
        return NO;
    }
    if (signs.width_changes > 2 || signs.most_width > 3) {
        return YES;
    }
    return rows->count >= ROWS_TO_DOUBT ? PERHAPS : NO;
}

/* Names can also be split by mistake, so it is sure only where nearly each neighbour has its own
 * row. */
static verdict is_named_adjacency(const es_detection *detection) {
    const es_sample_rows *rows = &detection->rows;
    const es_column_profile *first = es_profile_of(&detection->profile, 1);
    if (detection->dialect->names.count || !es_column_has_words(first) ||
        !es_column_is_unique(first)) {
        return NO;
    }
    size_t neighbours = 0;
    size_t listed = 0;
    size_t later_listed = 0;
    size_t colons = 0;
    for (size_t row = 0; row < rows->count; row++) {
        const size_t width = es_rows_split(rows, row);
        const es_value vertex = es_rows_cell(rows, 1);
        colons += vertex.length > 1 && vertex.text[vertex.length - 1] == ':';
        for (size_t column = 2; column <= width; column++, neighbours++) {
            const bool has_row = es_column_has_value(first, es_rows_cell(rows, column));
            listed += has_row;
            later_listed += has_row && column > 2;
        }
    }
    if (colons == rows->count) {
        return YES;
    }
    if (detection->profile.width_count < 2 || !later_listed) {
        return NO;
    }
    return 10 * listed >= 9 * neighbours ? YES : PERHAPS;
}

/* ---- SIF: a vertex, a relation, and one or more other vertices ---- */

static bool is_sif(const es_detection *detection) {
    const es_sample_rows *rows = &detection->rows;
    const es_table_profile *profile = &detection->profile;
    const es_column_profile *relations = es_profile_of(profile, 2);
    bool known = profile->most_width > 2;
    /* A dash is not profiled, as it is a missing value. */
    bool fits = !detection->dialect->names.count &&
                (es_column_has_words(relations) || !relations->filled) &&
                !es_shared_values(relations, es_profile_of(profile, 1)) &&
                !es_shared_values(relations, es_profile_of(profile, 3));
    bool later_vertices = false;
    for (size_t row = 0; fits && row < rows->count; row++) {
        const size_t width = es_rows_split(rows, row);
        const es_value relation = es_rows_cell(rows, 2);
        fits = width != 2;
        known &= width == 1 ||
                 es_is_listed("pp,pd,pr,rc,cr,gl,pm,mp,->,--,-,interacts-with", &relation, false);
        for (size_t column = 4; column <= width; column++) {
            const es_value cell = es_rows_cell(rows, column);
            fits &= es_cell_is_number(cell) == es_cell_is_number(es_rows_cell(rows, 3)) &&
                    !es_column_has_value(relations, cell);
            later_vertices |= es_column_has_value(es_profile_of(profile, 1), cell) ||
                              es_column_has_value(es_profile_of(profile, 3), cell);
        }
    }
    return fits && ((known && (profile->width_count > 1 || profile->most_width == 3)) ||
                    (profile->width_count > 1 && later_vertices && relations->filled &&
                     2 * relations->values.count <= relations->filled &&
                     (es_shared_values(es_profile_of(profile, 1), es_profile_of(profile, 3)) > 0)));
}

/* ---- What cannot be read ---- */

/* Whether names seem to have been split at their own blanks. */
static bool has_split_names(const es_detection *detection) {
    const es_table_profile *profile = &detection->profile;
    const es_sample_rows *rows = &detection->rows;
    if (!es_splits_at(rows->syntax, ES_WHITESPACE) || profile->most_width < 3 ||
        (es_column_has_integers(es_profile_of(profile, 1)) &&
         es_column_has_integers(es_profile_of(profile, 2))) ||
        detection->dialect->names.count > 2) {
        return false;
    }
    size_t with_word = 0;
    size_t with_attributes = 0;
    for (size_t row = 0; row < rows->count; row++) {
        const size_t width = es_rows_split(rows, row);
        const size_t data_width = es_row_data_width(&rows->sample->row, rows->syntax);
        const es_value third = es_rows_cell(rows, data_width > 2 ? 3 : 0);
        const bool word = es_cell_is_word(third) &&
                          !es_is_listed(detection->settings->null_values, &third, false);
        with_word += word;
        with_attributes +=
            word && data_width < width && es_rows_cell(rows, data_width + 1).text[0] == '{';
    }
    const bool uneven = profile->width_count > 1;
    return with_attributes ||
           (with_word && (detection->dialect->names.count ||
                          (uneven && (with_word < rows->count ||
                                      es_likeness_of(profile, 1, 2) < ES_SHARED_VALUES))));
}

/* TGF lists the vertices, then a line with only #, and then the edges. */
static bool is_tgf(const es_sample_rows *rows) {
    size_t row = 1;
    while (row < rows->count && rows->lines[row] == rows->lines[row - 1] + 1) {
        row++;
    }
    if (row == rows->count || rows->lines[row] != rows->lines[row - 1] + 2 ||
        es_table_sample_line(rows->sample, rows->lines[row] - 1).length != 1) {
        return false;
    }
    bool edges_above = false;
    for (size_t above = 0; above < row; above++) {
        es_rows_split(rows, above);
        edges_above |= es_row_integer(&rows->sample->row, 1) != (int64_t)above + 1 ||
                       es_cell_is_integer(es_rows_cell(rows, 2));
    }
    return !edges_above;
}

/* NetworkX's multi-line form has "VERTEX DEGREE", and then "NEIGHBOUR {ATTRIBUTES}" for each. */
static bool is_multiline_adjacency(const es_sample_rows *rows) {
    for (size_t row = 1; row < rows->count && row < ES_HEAD_ROWS; row++) {
        es_table_sample_split(rows->sample, rows->lines[row], &whitespace);
        const es_value second = es_rows_cell(rows, 2);
        if (second.length > 1 && second.text[0] == '{' && strchr("}'", second.text[1])) {
            return es_table_sample_split(rows->sample, rows->lines[0], &whitespace) == 2 &&
                   es_row_integer(&rows->sample->row, 2) >= 0;
        }
    }
    return false;
}

/* LGL has "# VERTEX", and then each neighbour on a line, perhaps with a weight. */
static bool is_lgl(const es_detection *detection) {
    es_table_sample *sample = detection->rows.sample;
    const es_table_profile *profile = &detection->profile;
    size_t vertices = 0;
    for (size_t i = 0; i < es_list_count(&sample->lines); i++) {
        const bool marked = sample->lines.items[i].has_comment_mark;
        if (marked ? es_table_sample_split(sample, i, &whitespace) != 2 : !i) {
            return false;
        }
        vertices += marked && i > detection->rows.lines[0];
    }
    return vertices && (profile->most_width == 1 ||
                        (profile->most_width == 2 && es_profile_of(profile, 2)->fractions));
}

/* As PyTorch Geometric's edge_index: the sources in one row, and the targets in another. */
static bool is_transposed(const es_detection *detection) {
    const es_table_profile *profile = &detection->profile;
    if (detection->dialect->names.count || profile->rows > 2 || profile->width_count > 1) {
        return false;
    }
    bool alike = true;
    for (size_t column = 2; column <= CELLS_TO_TRANSPOSE; column++) {
        alike &= es_profile_of(profile, column)->filled == profile->rows &&
                 es_profile_of(profile, column)->integers == es_profile_of(profile, 1)->integers;
    }
    return alike && (profile->rows == 2 || !detection->rows.sample->whole);
}

static bool refuse_other_lines(const es_detection *detection, es_error *error) {
    const char *file = detection->notes->file;
    if (is_tgf(&detection->rows)) {
        return es_fail_other_format(file, "in the Trivial Graph Format",
                                    "sed '1,/^#/d' FILE | cut -d ' ' -f 1,2", error);
    }
    if (is_multiline_adjacency(&detection->rows)) {
        return es_fail_other_format(
            file, "NetworkX's multi-line adjacency list",
            "awk '/^#/ { next } $2 ~ /^[{]/ { print from, $1; next } { from = $1 }' FILE", error);
    }
    if (is_lgl(detection)) {
        return es_fail_other_format(file, "in the Large Graph Layout's format",
                                    "awk '/^#/ { from = $2; next } { print from, $1 }' FILE",
                                    error);
    }
    if (is_transposed(detection)) {
        return es_fail_other_format(file, "a row of sources above a row of targets",
                                    "tr , ' ' < FILE | awk 'NR == 1 { split($0, from) } NR == 2 { "
                                    "for (i = 1; i <= NF; i++) print from[i], $i }'",
                                    error);
    }
    return refuse_matrix(detection, error);
}

static bool guess_layout(es_detection *detection, es_error *error) {
    es_dialect *dialect = detection->dialect;
    const bool headed = dialect->names.count;
    if (!headed && is_metis(detection)) {
        dialect->layout = ES_LAYOUT_METIS;
        return true;
    }
    if (!refuse_other_lines(detection, error) ||
        (!headed && detection->rows.count > 1 && !skip_size_line(detection, error))) {
        return false;
    }
    const verdict of_integers = is_integer_adjacency(detection);
    const verdict adjacency = of_integers ? of_integers : is_named_adjacency(detection);
    dialect->integer_ids = of_integers;
    if (is_sif(detection) || adjacency == YES) {
        dialect->layout = adjacency == YES ? ES_LAYOUT_ADJACENCY : ES_LAYOUT_SIF;
    }
    return dialect->layout || !adjacency ||
           (!of_integers && has_split_names(detection) && detection->profile.width_count < 3) ||
           es_fail(error, ES_ERROR_INPUT,
                   "the rows have from %zu to %zu cells, and each begins with another id. If a row "
                   "is a vertex and its neighbours, pass --layout adjacency; if it is one edge, "
                   "--layout edges",
                   detection->profile.least_width, detection->profile.most_width);
}

/* A part file may be too short to show the layout that the one before it has. */
static bool keeps_earlier_layout(const es_detection *detection) {
    const es_dialect *earlier = detection->earlier;
    return !detection->dialect->names.count &&
           (earlier->layout == ES_LAYOUT_ADJACENCY || earlier->layout == ES_LAYOUT_SIF) &&
           strcmp(earlier->syntax.delimiter, detection->dialect->syntax.delimiter) == 0 &&
           detection->profile.width_count > 1;
}

bool es_detect_layout(es_detection *detection, es_error *error) {
    es_dialect *dialect = detection->dialect;
    const es_input_settings *settings = detection->settings;
    const es_sample_rows *rows = &detection->rows;
    if (!dialect->layout && keeps_earlier_layout(detection)) {
        dialect->layout = detection->earlier->layout;
    }
    if (dialect->layout) {
        dialect->integer_ids = examine_integer_lists(rows).rows == rows->count;
        return true;
    }
    const bool settled = !rows->count || detection->declared || detection->inherited ||
                         settings->src_field || settings->dst_field;
    if (!settled && !es_has_field_flags(settings) && !guess_layout(detection, error)) {
        return false;
    }
    if (dialect->layout == ES_LAYOUT_ADJACENCY) {
        es_note_file(detection->notes, ES_LOG_INFO, 0,
                     "each row is taken for a vertex and its neighbours, with an edge to each; "
                     "with --layout edges it would be one edge");
    } else if (dialect->layout == ES_LAYOUT_SIF) {
        es_note_file(detection->notes, ES_LOG_INFO, 0,
                     "each row is taken for a vertex, a relation and the vertices that it leads "
                     "to, as in SIF");
    } else if (dialect->layout == ES_LAYOUT_METIS) {
        es_note_file(detection->notes, ES_LOG_INFO, 0,
                     "it is taken for a METIS graph, and each edge counts once");
    } else {
        dialect->layout = ES_LAYOUT_EDGES;
        return settled || !has_split_names(detection) ||
               es_fail(error, ES_ERROR_INPUT,
                       "the rows cannot be split with certainty: blanks part their cells, and some "
                       "names seem to hold blanks too. Write the file with tabs or commas between "
                       "cells, as NetworkX does with delimiter='\\t'");
    }
    return true;
}
