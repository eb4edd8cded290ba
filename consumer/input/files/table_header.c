/* Finding a table's header, and the title above it.
 *
 * A row is the header if it has the names that were asked for, or usual ones; or if it has words
 * where the rows below have numbers. A comment with such names can be one too. Where nothing tells,
 * the first row is an edge, and that is said. */
#include "input/files/table_dialect.h"

#include <stdio.h>

enum { MAX_ROWS_ABOVE = 10, NAME_BYTES = 40, ROWS_OF_IDS = 5 };

#define MARKS_OF_IDS "0123456789@"

es_endpoint_pair es_usual_columns(const es_names *names) {
    es_endpoint_candidates candidates = {0};
    for (size_t i = 0; i < names->count; i++) {
        es_add_endpoint_candidate(&candidates,
                                  es_endpoint_name_of(names->items[i], strlen(names->items[i])),
                                  (uint32_t)i + 1);
    }
    return es_find_endpoint_pair(&candidates);
}

size_t es_column_named(const es_names *names, const char *field) {
    size_t found = 0;
    for (size_t column = names->count; column > 0; column--) {
        const es_value name =
            es_text_value(names->items[column - 1], strlen(names->items[column - 1]));
        if (es_value_is(&name, field, strlen(field)) && (!found || strcmp(name.text, field) == 0)) {
            found = column;
        }
    }
    return found;
}

/* From the row that was split last. A lack of memory leaves some out. */
static void take_names(es_names *names, const es_row *row, size_t shift) {
    es_names_release(names);
    for (size_t i = 0; i < shift + es_row_width(row); i++) {
        const es_value cell = es_row_cell(row, i + 1 - shift);
        es_names_add(names, cell.text, cell.length, NULL);
    }
}

static const char *asked_name(const es_input_settings *settings, es_edge_field edge_field) {
    const char *field = es_edge_field_path(settings, edge_field);
    return es_column_number(field) ? NULL : field;
}

static bool asks_for_names(const es_input_settings *settings) {
    bool asks = false;
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        asks |= asked_name(settings, edge_field) != NULL;
    }
    return asks;
}

/* Whether the row that was split last has names that were asked for, or usual ones. */
static bool has_names(const es_detection *detection) {
    es_names names = {0};
    take_names(&names, &detection->rows.sample->row, 0);
    bool found = es_usual_columns(&names).places[0];
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        const char *field = asked_name(detection->settings, edge_field);
        found |= field && names.count > 1 && es_column_named(&names, field);
    }
    es_names_release(&names);
    return found;
}

/* ---- A header among the rows. These functions look at the head's rows only. ---- */

/* Whether the rows from `first` on all have a number in the column. There must be one. */
static bool has_numbers(const es_sample_rows *head, size_t first, size_t column,
                        const char *nulls) {
    size_t numbers = 0;
    for (size_t row = first; row < head->count; row++) {
        es_rows_split(head, row);
        const es_value cell = es_rows_cell(head, column);
        if (es_cell_is_word(cell) && !es_is_listed(nulls, &cell, false)) {
            return false;
        }
        numbers += es_cell_is_number(cell);
    }
    return numbers > 0;
}

static bool has_no_number(const es_sample_rows *head, size_t row) {
    for (size_t column = es_rows_split(head, row); column > 0; column--) {
        if (es_cell_is_number(es_rows_cell(head, column))) {
            return false;
        }
    }
    return true;
}

/* A name that comes again below is a vertex's. It looks at the first one or two cells. */
static bool recurs(const es_sample_rows *head, size_t row, size_t cells) {
    char names[2][NAME_BYTES];
    es_rows_split(head, row);
    for (size_t i = 0; i < 2; i++) {
        const es_value cell = es_rows_cell(head, i + 1);
        snprintf(names[i], NAME_BYTES, "%.*s", (int)(cell.length % NAME_BYTES), cell.text);
    }
    for (size_t below = row + 1; below < head->count; below++) {
        es_rows_split(head, below);
        for (size_t i = 0; i < 4; i++) {
            const es_value cell = es_rows_cell(head, 1 + (i / 2));
            if (cell.length && i % 2 < cells &&
                es_value_is(&cell, names[i % 2], strlen(names[i % 2]))) {
                return true;
            }
        }
    }
    return false;
}

/* Whether some column has a word in this row, and numbers in all below. */
static bool heads_numbers(const es_sample_rows *head, size_t row, const char *nulls) {
    for (size_t column = es_rows_split(head, row); column > 0; column--) {
        es_rows_split(head, row);
        const es_value cell = es_rows_cell(head, column);
        if (es_cell_is_word(cell) && !es_is_listed(nulls, &cell, false) &&
            has_numbers(head, row + 1, column, nulls)) {
            return true;
        }
    }
    return false;
}

static bool has_any(es_value cell, const char *characters) {
    bool found = false;
    for (size_t i = 0; !found && i < cell.length; i++) {
        found = strchr(characters, cell.text[i]);
    }
    return found;
}

/* Whether words stand above ids that all have a digit or an @, as UUIDs and addresses do; or sound
 * like fields, as `customer,product` does. */
static bool heads_ids(const es_sample_rows *head, size_t row) {
    bool found = true;
    for (size_t column = 1; column <= 2; column++) {
        char name[NAME_BYTES];
        es_rows_split(head, row);
        const es_value cell = es_rows_cell(head, column);
        snprintf(name, sizeof name, "%.*s", (int)cell.length, cell.text);
        if (has_any(cell, MARKS_OF_IDS)) {
            return false;
        }
        found &= es_names_a_kind(name);
    }
    for (size_t column = 1; !found && column <= 2 && head->count > row + ROWS_OF_IDS; column++) {
        found = true;
        for (size_t below = row + 1; found && below < head->count; below++) {
            es_rows_split(head, below);
            found = has_any(es_rows_cell(head, column), MARKS_OF_IDS);
        }
    }
    return found;
}

/* Whether its first cell is empty, as pandas leaves that of the index; or its later cells are the
 * first ones of the next rows, as in a matrix. */
static bool heads_labelled_rows(const es_sample_rows *head, size_t row) {
    const size_t width = es_rows_split(head, row);
    if (width < 3 || row + 2 >= head->count) {
        return false;
    }
    if (!es_rows_cell(head, 1).length) {
        return es_rows_split(head, row + 1) && es_rows_cell(head, 1).length;
    }
    bool same = has_no_number(head, row);
    for (size_t step = 1; same && step <= 2; step++) {
        char name[NAME_BYTES];
        es_rows_split(head, row);
        const es_value cell = es_rows_cell(head, 1 + step);
        snprintf(name, sizeof name, "%.*s", (int)cell.length, cell.text);
        const bool numbers =
            es_rows_split(head, row + step) == width && es_cell_is_number(es_rows_cell(head, 2));
        const es_value label = es_rows_cell(head, 1);
        same = numbers && es_value_is(&label, name, strlen(name));
    }
    return same;
}

/* As pandas heads columns that have no names. */
static bool numbers_columns(const es_sample_rows *rows) {
    const size_t width = es_rows_split(rows, 0);
    bool numbers = width > 1 && !es_splits_at(rows->syntax, ES_WHITESPACE);
    for (size_t column = 1; numbers && column <= width; column++) {
        numbers = es_row_integer(&rows->sample->row, column) == (int64_t)column - 1;
    }
    return numbers;
}

static bool has_only_words_below(const es_sample_rows *head) {
    bool words = head->count > 1;
    for (size_t row = 1; words && row < head->count; row++) {
        es_rows_split(head, row);
        words = !es_cell_is_integer(es_rows_cell(head, 1)) &&
                !es_cell_is_integer(es_rows_cell(head, 2));
    }
    return words;
}

bool es_could_be_header(const es_sample_rows *rows) {
    if (numbers_columns(rows)) {
        return rows->count > ROWS_OF_IDS && !recurs(rows, 0, 1);
    }
    return has_no_number(rows, 0) &&
           (!es_splits_at(rows->syntax, ES_WHITESPACE) ||
            (rows->count > 2 && !has_any(es_rows_cell(rows, 1), MARKS_OF_IDS) &&
             !recurs(rows, 0, 2)));
}

static bool repeats_earlier_header(const es_detection *detection, size_t row) {
    const es_line line = es_rows_line(&detection->rows, row);
    const es_buffer *header = &detection->earlier->header;
    return header->size == line.length && memcmp(header->data, line.text, line.length) == 0;
}

bool es_is_ruler(es_line line) {
    size_t dashes = 0;
    for (size_t i = 0; i < line.length; i++) {
        dashes += line.text[i] == '-';
        if (!strchr("-+|:, \t", line.text[i])) {
            return false;
        }
    }
    return dashes > 2;
}

/* The next row's last cells may be empty. It leaves this row split. */
static bool is_like_the_next(const es_sample_rows *head, size_t row) {
    const size_t next_width = es_rows_split(head, row + 1);
    const size_t next_cells = es_list_count(&head->sample->row.cells);
    const size_t width = es_rows_split(head, row);
    return width == next_width || (width > next_width && width == next_cells);
}

typedef struct rows_above {
    size_t count;    /* before the data */
    bool has_header; /* the last of them is one */
} rows_above;

static rows_above find_rows_above(const es_detection *detection, const es_sample_rows *head) {
    const char *nulls = detection->settings->null_values;
    const size_t limit = head->count < MAX_ROWS_ABOVE ? head->count : MAX_ROWS_ABOVE;
    /* A row that could be an edge between numbers is never above the header. */
    size_t text_rows = 0;
    for (; text_rows < limit; text_rows++) {
        const bool underlined =
            text_rows + 1 < head->count && es_is_ruler(es_rows_line(head, text_rows + 1));
        const size_t width = es_rows_split(head, text_rows);
        if (has_names(detection) || repeats_earlier_header(detection, text_rows) ||
            (underlined && width > 1)) {
            return (rows_above){text_rows + 1, true};
        }
        if (!text_rows && (heads_labelled_rows(head, 0) ||
                           (numbers_columns(head) && has_only_words_below(head)))) {
            return (rows_above){1, true};
        }
        es_rows_split(head, text_rows);
        if (es_cell_is_number(es_rows_cell(head, 1)) && es_cell_is_number(es_rows_cell(head, 2))) {
            break;
        }
    }
    size_t titles = 0;
    while (titles + 1 < limit && titles < text_rows && es_rows_split(head, titles) < 2 &&
           !es_cell_is_number(es_rows_cell(head, 1))) {
        titles++;
    }
    for (size_t row = titles; row < text_rows && row + 1 < head->count; row++) {
        const bool like_the_next = is_like_the_next(head, row);
        const bool title = !like_the_next && !es_cell_is_number(es_rows_cell(head, 1)) &&
                           !es_cell_is_number(es_rows_cell(head, 2));
        if ((has_no_number(head, row) || title) &&
            (heads_numbers(head, row, nulls) || (like_the_next && heads_ids(head, row))) &&
            !recurs(head, row, 2)) {
            return (rows_above){row + 1, like_the_next};
        }
        if (like_the_next) {
            break;
        }
    }
    return (rows_above){titles};
}

/* ---- Other headers ---- */

/* R's write.table gives each row a name, for which the header has no cell. A header can also be
 * short because it has no name for a weight. The rows below it have been profiled. */
static bool has_row_names(const es_detection *detection, const es_sample_rows *from_header) {
    const es_table_profile *profile = &detection->profile;
    const es_column_profile *first = es_profile_of(profile, 1);
    const size_t width = es_rows_split(from_header, 0);
    if (width < 2 || profile->least_width != width + 1 || profile->most_width != width + 1 ||
        first->values.count != profile->rows) {
        return false;
    }
    const es_likeness shifted = es_likeness_of(profile, 2, 3);
    const es_likeness unshifted = es_likeness_of(profile, 1, 2);
    /* pandas prints its index, which is from 0, below blanks. */
    const bool printed = es_rows_line(from_header, 0).text[0] == ' ' &&
                         es_column_is_counter(first) &&
                         es_splits_at(from_header->syntax, ES_WHITESPACE);
    const bool numbered =
        es_column_is_counter(first) && first->least == 1 &&
        !(width == 2 && es_is_weighted_tree(profile, &detection->rows, 1)) &&
        (width > 2 || (shifted >= unshifted && !es_column_is_counter(es_profile_of(profile, 2))));
    const bool quoted = es_rows_line(from_header, 0).text[0] == '"' &&
                        es_rows_line(from_header, 1).text[0] == '"' &&
                        (es_column_has_integers(first) || shifted >= unshifted);
    return numbered || printed || quoted || shifted > unshifted;
}

/* Splits the comment without its mark, and says whether it has names for rows of this width. */
static bool is_commented_header(const es_detection *detection, size_t index, size_t width) {
    es_table_sample *sample = detection->rows.sample;
    const es_line line = es_table_sample_line(sample, index);
    const bool zeek = line.length > 8 && memcmp(line.text, "#fields", 7) == 0;
    const bool w3c = line.length > 8 && memcmp(line.text, "#Fields:", 8) == 0;
    size_t mark = zeek || w3c ? 8 : 0;
    while (mark < line.length && strchr("#% \t", line.text[mark])) {
        mark++;
    }
    const bool is_last = index + 1 == detection->rows.lines[0];
    const es_syntax syntaxes[] = {*detection->rows.syntax, {" "}, {","}};
    for (size_t i = 0; i < ES_COUNT_OF(syntaxes); i++) {
        es_row_split(&sample->row, line.text + mark, line.length - mark, &syntaxes[i],
                     ES_MAX_COLUMNS, NULL);
        /* A remark does not have the rows' own delimiter so often. */
        const bool heads_key = !i && width > 2 && !es_splits_at(syntaxes, ES_WHITESPACE) &&
                               is_last && es_cell_is_word(es_row_cell(&sample->row, 1)) &&
                               es_column_has_integers(es_profile_of(&detection->profile, 1));
        const size_t names = es_row_width(&sample->row);
        if (names == width ? zeek || w3c || heads_key || has_names(detection)
                           : names == 2 && width == 3 && is_last && has_names(detection)) {
            return true;
        }
    }
    return false;
}

/* A remark such as "# edges from to" can pass for a header, unless the rows speak against it. */
static void take_commented_header(es_detection *detection) {
    const es_sample_rows *rows = &detection->rows;
    es_dialect *dialect = detection->dialect;
    const size_t width = es_rows_split(rows, 0);
    for (size_t i = rows->lines[0]; i-- > 0 && !dialect->names.count;) {
        if (!rows->sample->lines.items[i].has_comment_mark ||
            !is_commented_header(detection, i, width)) {
            continue;
        }
        take_names(&dialect->names, &rows->sample->row, 0);
        const es_endpoint_pair usual = es_usual_columns(&dialect->names);
        if (usual.places[0] && !asks_for_names(detection->settings) &&
            dialect->comments != ES_YES &&
            es_likeness_of(&detection->profile, usual.places[0], usual.places[1]) < ES_BOTH_IDS &&
            es_likeness_of(&detection->profile, 1, 2) >= ES_SAME_SHAPE &&
            strchr(" \t", es_table_sample_line(rows->sample, i).text[1])) {
            es_names_release(&dialect->names);
            continue;
        }
        const es_line line = es_table_sample_line(rows->sample, i);
        es_put_bytes(&dialect->header, line.text, line.length);
        dialect->first_line = rows->sample->lines.items[i].number + 1;
    }
}

/* A file without a header goes on where the one before it stopped, as after split(1). */
static bool continues_earlier_file(const es_detection *detection) {
    const es_dialect *earlier = detection->earlier;
    const size_t *ends = earlier->columns.of;
    const es_table_profile *profile = &detection->profile;
    return earlier->layout == ES_LAYOUT_EDGES && earlier->entries < 0 && !detection->declared &&
           strcmp(earlier->syntax.delimiter, detection->rows.syntax->delimiter) == 0 &&
           (es_rows_split(&detection->rows, 0) == earlier->width ||
            es_list_count(&detection->rows.sample->row.cells) == earlier->width) &&
           (es_likeness_of(profile, ends[0], ends[1]) != ES_NOT_IDS ||
            es_likeness_of(profile, 1, 2) != ES_SHARED_VALUES ||
            asks_for_names(detection->settings));
}

static bool inherit_names(es_detection *detection, es_error *error) {
    const es_dialect *earlier = detection->earlier;
    es_dialect *dialect = detection->dialect;
    detection->inherited = true;
    dialect->width = earlier->width;
    es_put_bytes(&dialect->header, earlier->header.data, earlier->header.size);
    for (size_t i = 0; i < earlier->names.count; i++) {
        if (!es_names_add(&dialect->names, earlier->names.items[i], strlen(earlier->names.items[i]),
                          error)) {
            return false;
        }
    }
    if (earlier->names.count) {
        es_note_file(detection->notes, ES_LOG_INFO, 0,
                     "it has no header, and is read by that of the file before it");
    }
    return true;
}

static bool profile_below(es_detection *detection, const es_sample_rows *all, size_t above,
                          es_error *error) {
    while (above && above < all->count && es_is_ruler(es_rows_line(all, above))) {
        above++;
    }
    detection->rows = es_rows_below(*all, above);
    if (above) {
        detection->dialect->first_line = es_rows_line_number(all, above - 1) + 1;
    }
    es_table_profile_release(&detection->profile);
    return es_profile_table(&detection->profile, &detection->rows, detection->settings->null_values,
                            error);
}

/* As in "From Node To Node", which has more words than any row has cells. */
static bool has_split_header(const es_detection *detection) {
    const es_names *names = &detection->dialect->names;
    const size_t width = detection->profile.most_width;
    bool split = es_usual_columns(names).places[1] > width;
    for (size_t column = 1; column <= names->count && column <= ES_PROFILED_COLUMNS; column++) {
        split |= es_column_named(names, names->items[column - 1]) != column;
    }
    return split && width > 1 && names->count > width && !asks_for_names(detection->settings) &&
           es_splits_at(detection->rows.syntax, ES_WHITESPACE);
}

static void take_header(es_detection *detection, const es_sample_rows *from_header) {
    es_dialect *dialect = detection->dialect;
    const es_line line = es_rows_line(from_header, 0);
    detection->shift = has_row_names(detection, from_header);
    dialect->width = es_rows_split(from_header, 0) + detection->shift;
    take_names(&dialect->names, &from_header->sample->row, detection->shift);
    es_put_bytes(&dialect->header, line.text, line.length);
    const es_table_profile *profile = &detection->profile;
    if (profile->rows > 1 && profile->least_width > dialect->width &&
        es_column_has_integers(es_profile_of(profile, 1)) &&
        es_column_has_integers(es_profile_of(profile, 2))) {
        dialect->width = profile->least_width;
    }
    if (has_split_header(detection)) {
        es_names_release(&dialect->names);
        dialect->width = profile->most_width;
        es_note_file(detection->notes, ES_LOG_INFO, es_rows_line_number(from_header, 0),
                     "this is taken for a header whose names hold blanks, so they are not used");
    }
    if (detection->shift) {
        es_note_file(detection->notes, ES_LOG_INFO, 0,
                     "the header is one cell short, so each row's first cell is taken for the "
                     "row's name, as R writes it");
    }
}

/* Whether a row that was taken for a title, or for an edge, is a header that R wrote. */
static bool find_short_header(es_detection *detection, const es_sample_rows *all, rows_above *above,
                              es_error *error) {
    const size_t row = above->count ? above->count - 1 : 0;
    if (above->has_header || row + 1 >= all->count || !has_no_number(all, row) ||
        es_rows_split(all, row) + 1 != es_rows_split(all, row + 1)) {
        return true;
    }
    const es_sample_rows from_header = es_rows_below(*all, row);
    const int64_t first_line = detection->dialect->first_line;
    if (!profile_below(detection, all, row + 1, error)) {
        return false;
    }
    detection->dialect->first_line = first_line;
    *above = has_row_names(detection, &from_header) ? (rows_above){row + 1, true} : *above;
    return true;
}

static bool take_other_header(es_detection *detection, const es_sample_rows *all, rows_above *above,
                              es_error *error) {
    const es_input_settings *settings = detection->settings;
    if (settings->header != ES_NO && !detection->declared) {
        take_commented_header(detection);
    }
    if (detection->dialect->names.count) {
        return true;
    }
    if (settings->header != ES_YES && continues_earlier_file(detection)) {
        return inherit_names(detection, error);
    }
    above->has_header =
        settings->header == ES_YES || (settings->header == ES_AUTO && asks_for_names(settings) &&
                                       detection->dialect->entries < 0);
    above->count += above->has_header;
    return !above->has_header || profile_below(detection, all, above->count, error);
}

bool es_detect_header(es_detection *detection, es_error *error) {
    es_dialect *dialect = detection->dialect;
    const es_sample_rows all = detection->rows;
    es_sample_rows head = all;
    while (head.count && head.lines[head.count - 1] >= head.sample->head) {
        head.count--;
    }
    const bool may_have_header =
        detection->settings->header != ES_NO && dialect->entries < 0 &&
        (dialect->layout <= ES_LAYOUT_EDGES || detection->settings->header == ES_YES);
    rows_above above = may_have_header ? find_rows_above(detection, &head) : (rows_above){0};
    if ((may_have_header && !find_short_header(detection, &all, &above, error)) ||
        !profile_below(detection, &all, above.count, error) ||
        (!above.has_header && detection->rows.count &&
         !take_other_header(detection, &all, &above, error))) {
        return false;
    }
    if (above.has_header) {
        const es_sample_rows from_header = es_rows_below(all, above.count - 1);
        take_header(detection, &from_header);
    } else if (detection->rows.count && !detection->inherited) {
        const size_t filled = es_rows_split(&detection->rows, 0);
        const size_t cells = es_list_count(&all.sample->row.cells);
        const size_t widest = detection->profile.most_width;
        dialect->width = widest > filled && widest <= cells ? widest : filled;
    }
    if (above.count > above.has_header && !es_is_ruler(es_rows_line(&all, 0))) {
        const es_line title = es_rows_line(&all, 0);
        es_note_file(detection->notes, ES_LOG_INFO, es_rows_line_number(&all, 0),
                     "'%.*s' is taken for a title; with --header no it would be a row",
                     es_shown_bytes(title.length), title.text);
    }
    return es_buffer_check(&dialect->header, error);
}
