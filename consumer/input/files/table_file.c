/* Reads a file of delimited text row by row, once its dialect is known. */
#include "input/files/file_reader.h"
#include "input/files/table_fast_path.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct table {
    es_file_reader reader;
    es_file_notes *notes;
    const es_input_settings *settings;
    es_lines *lines;
    const es_dialect *dialect;
    es_operations *operations;
    es_table_fast_path fast_path;
    es_row row;
    es_buffer joined;    /* a row that spans lines */
    char spelled[2][24]; /* the ids that were written with exponents */
    int64_t rows;
    unsigned noted; /* a bit for each `oddity` */
} table;

typedef enum line_kind { ROW, SKIPPED, AMBIGUOUS } line_kind;
typedef enum oddity { WORD_AMONG_INTEGERS, UNEVEN_ROW, STRAY_QUOTE, MARKED_ROW } oddity;

/* Each kind is noted at its first line only. */
static bool is_first(table *file, oddity kind) {
    const bool first = !(file->noted >> kind & 1);
    file->noted |= 1U << kind;
    return first;
}

static bool split(table *file, es_line line, es_quoting quoting, es_error *error) {
    es_syntax syntax = file->dialect->syntax;
    syntax.quoting = quoting;
    return es_row_split(&file->row, line.text, line.length, &syntax, ES_MAX_COLUMNS, error);
}

static bool is_spreadsheet_error(es_line line, size_t start) {
    static const char *const errors[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NAME?", "#NUM!",   "#NULL!"};
    for (size_t i = 0; i < ES_COUNT_OF(errors); i++) {
        const size_t length = strlen(errors[i]);
        if (line.length - start >= length && memcmp(line.text + start, errors[i], length) == 0) {
            return true;
        }
    }
    return false;
}

/* A name can begin with # too. Such a line is a comment if a blank follows the mark, or if it is
 * not like the rows. If it is like them, it is one where cells have delimiters, and else could be
 * either. */
static line_kind classify_comment(table *file, es_line line, size_t indent) {
    const es_dialect *dialect = file->dialect;
    if (dialect->comments != ES_AUTO) {
        return dialect->comments == ES_YES ? SKIPPED : ROW;
    }
    if (is_spreadsheet_error(line, indent)) {
        return ROW;
    }
    if (dialect->integer_ids || indent + 1 == line.length ||
        strchr(" \t#%", line.text[indent + 1]) ||
        !split(file, line, dialect->syntax.quoting, NULL)) {
        return SKIPPED;
    }
    const size_t filled = es_row_width(&file->row);
    if (es_splits_at(&dialect->syntax, ES_WHITESPACE)) {
        return filled == (dialect->width ? dialect->width : dialect->columns.needed) ? AMBIGUOUS
                                                                                     : SKIPPED;
    }
    if (filled >= dialect->columns.needed && is_first(file, MARKED_ROW)) {
        es_note_file(file->notes, ES_LOG_WARNING, file->reader.position,
                     "'%.*s' is taken for an edge; if such lines are comments, pass --comments yes",
                     es_shown_bytes(line.length), line.text);
    }
    return filled >= dialect->columns.needed ? ROW : SKIPPED;
}

/* As psql ends a table. */
static bool is_row_count(es_line line) {
    size_t at = 1;
    while (line.text[0] == '(' && at < line.length && isdigit((unsigned char)line.text[at])) {
        at++;
    }
    const es_value rest = es_text_value(line.text + at, line.length - at);
    return at > 1 && (es_value_is(&rest, " rows)", strlen(" rows)")) ||
                      es_value_is(&rest, " row)", strlen(" row)")));
}

static line_kind classify_line(table *file, es_line line) {
    const es_buffer *header = &file->dialect->header;
    const size_t indent = es_indent_of(line);
    /* 1A once ended a file in DOS. */
    if (indent == line.length || es_lines_number(file->lines) < file->dialect->first_line ||
        (line.length == 1 && line.text[0] == 0x1a) ||
        (line.length == header->size && memcmp(line.text, header->data, line.length) == 0)) {
        return SKIPPED;
    }
    if (header->size && (es_is_ruler(line) || is_row_count(line))) {
        return SKIPPED;
    }
    return line.text[indent] == '#' || line.text[indent] == '%'
               ? classify_comment(file, line, indent)
               : ROW;
}

/* ---- Quotes that are open at the end of a line ---- */

/* Whether the line is like the other rows if its quotes are ordinary letters. */
static bool is_row_by_itself(table *file, es_line line) {
    const es_dialect *dialect = file->dialect;
    return split(file, line, ES_QUOTING_NONE, NULL) &&
           es_list_count(&file->row.cells) == dialect->width &&
           (!dialect->integer_ids ||
            (es_cell_is_integer(es_row_cell(&file->row, dialect->columns.of[ES_FIELD_SRC])) &&
             es_cell_is_integer(es_row_cell(&file->row, dialect->columns.of[ES_FIELD_DST]))));
}

static es_line joined_text(const table *file) {
    return (es_line){(const char *)file->joined.data, file->joined.size};
}

/* Only a line with a quote can close one, so the others are not split again. `first_is_row` says
 * that the quote may be a stray one. */
static bool join_lines(table *file, bool first_is_row, bool rows_are_sure, es_error *error) {
    es_buffer *joined = &file->joined;
    bool open = true;
    for (size_t work = 0; open;) {
        es_line line;
        const es_read_status step =
            work > 64 * (size_t)ES_MAX_RECORD_BYTES || joined->size > ES_MAX_RECORD_BYTES
                ? ES_READ_END
                : es_lines_next(file->lines, &line, error);
        if (step != ES_READ_OK) {
            return step == ES_READ_END &&
                   es_fail(error, ES_ERROR_SYSTEM,
                           "a quote is opened, and not closed by the end or within the limit of 16 "
                           "MiB. If quotes are ordinary letters in this file, pass --quoting none");
        }
        const bool may_close = memchr(line.text, '"', line.length);
        if (first_is_row && (rows_are_sure || !may_close) && is_row_by_itself(file, line)) {
            return es_fail(error, ES_ERROR_SYSTEM,
                           "a quote is opened, and would make line %" PRId64
                           " part of a cell, though that is like a row. Pass --quoting none if "
                           "quotes are ordinary letters, or else --quoting doubled",
                           es_lines_number(file->lines));
        }
        es_put_bytes(joined, "\n", 1);
        es_put_bytes(joined, line.text, line.length);
        work += may_close ? joined->size : 0;
        if (!es_buffer_check(joined, error) ||
            (may_close && !split(file, joined_text(file), file->dialect->syntax.quoting, error))) {
            return false;
        }
        open = !may_close || file->row.open_quote;
    }
    return true;
}

/* Text in a cell has commas, but next to never tabs, or integers just where the ids are. So where
 * a line with such cells follows, the quote was a stray one. */
static bool read_open_quote(table *file, es_line line, es_error *error) {
    const es_dialect *dialect = file->dialect;
    file->joined.size = 0;
    es_put_bytes(&file->joined, line.text, line.length);
    if (!es_buffer_check(&file->joined, error)) {
        return false;
    }
    const bool first_is_row =
        dialect->syntax.quoting == ES_QUOTING_AUTO && is_row_by_itself(file, line);
    const bool rows_are_sure = dialect->integer_ids || es_splits_at(&dialect->syntax, '\t');
    if (first_is_row && rows_are_sure) {
        const es_read_status step = es_lines_next(file->lines, &line, error);
        if (step == ES_READ_FAILED) {
            return false;
        }
        const bool stray = step == ES_READ_END ? es_splits_at(&dialect->syntax, '\t')
                                               : is_row_by_itself(file, line);
        if (step == ES_READ_OK) {
            es_lines_put_back(file->lines);
        }
        if (stray && is_first(file, STRAY_QUOTE)) {
            es_note_file(file->notes, ES_LOG_WARNING, file->reader.position,
                         "a quote that its line does not close is taken for an ordinary letter; "
                         "with --quoting doubled its cell would go on in the next line");
        }
        if (stray) {
            return split(file, joined_text(file), ES_QUOTING_NONE, error);
        }
    }
    return join_lines(file, first_is_row, rows_are_sure, error);
}

/* ---- Rows ---- */

/* Among integers, 7.0 is 7 and 1e+05 is 100000. Anything else stays a name, but is more likely a
 * gap or a total. */
static bool normalize_id(table *file, size_t end, es_error *error) {
    const size_t column = file->dialect->columns.of[end];
    if (!file->dialect->integer_ends[end] || column > es_list_count(&file->row.cells)) {
        return true;
    }
    es_value *cell = &file->row.cells.items[column - 1];
    int64_t integer = 0;
    const es_exponent_form form = es_cell_exponent_form(*cell, &integer);
    if (form == ES_ROUNDED_INTEGER) {
        return es_fail_value(cell,
                             "is an id that has lost its last digits, as in a spreadsheet; export "
                             "the column as text",
                             error);
    }
    if (form == ES_EXACT_INTEGER) {
        *cell = es_text_value(
            file->spelled[end],
            (size_t)snprintf(file->spelled[end], sizeof file->spelled[end], "%" PRId64, integer));
    } else if (file->dialect->integer_ids && es_cell_is_integer(*cell)) {
        cell->length = es_integer_part_length(cell);
    } else if (file->dialect->integer_ids && cell->length &&
               !es_is_listed(file->settings->null_values, cell, false) &&
               is_first(file, WORD_AMONG_INTEGERS)) {
        es_note_file(file->notes, ES_LOG_WARNING, file->reader.position,
                     "'%.*s' is taken for a vertex, though the first ids are integers",
                     es_shown_bytes(cell->length), cell->text);
    }
    return true;
}

/* Whether blanks split a row of two names into more words than the first rows have. */
static bool has_split_name(const table *file) {
    const es_dialect *dialect = file->dialect;
    return dialect->has_two_names && es_cell_is_word(es_row_cell(&file->row, 3));
}

static bool check_width(table *file, es_error *error) {
    const es_dialect *dialect = file->dialect;
    const size_t filled = es_row_data_width(&file->row, &dialect->syntax);
    const size_t cells = es_list_count(&file->row.cells);
    const bool wider = filled > dialect->most_cells;
    if (wider && (dialect->wider_is_bad || has_split_name(file))) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the row has %zu cells, and the first has %zu; a name with %s needs quotes",
                       filled, dialect->width, es_delimiter_name(&dialect->syntax));
    }
    if ((wider || (cells < dialect->least_cells && cells >= dialect->columns.needed)) &&
        is_first(file, UNEVEN_ROW)) {
        es_note_file(file->notes, ES_LOG_WARNING, file->reader.position,
                     "the row has %zu cells, and the first has %zu. Each row is taken for one "
                     "edge, from column %zu to column %zu",
                     wider ? filled : cells, dialect->width, dialect->columns.of[ES_FIELD_SRC],
                     dialect->columns.of[ES_FIELD_DST]);
    }
    return true;
}

static bool read_row(table *file, es_events *events, es_error *error) {
    file->rows++;
    if (!check_width(file, error) || !normalize_id(file, ES_FIELD_SRC, error) ||
        !normalize_id(file, ES_FIELD_DST, error)) {
        return false;
    }
    es_event *event = es_list_add(events, error);
    if (!event || !es_row_to_event(file->settings, &file->row, &file->dialect->columns,
                                   &file->dialect->syntax, event, error)) {
        return false;
    }
    const size_t watched = file->dialect->watched_column;
    const es_value operation =
        es_row_cell(&file->row, watched ? watched : file->dialect->columns.of[ES_FIELD_OP]);
    if (watched || file->dialect->columns.of[ES_FIELD_OP]) {
        es_count_operation(file->operations, file->settings,
                           watched ? file->dialect->names.items[watched - 1] : NULL, &operation);
    }
    return true;
}

static bool check_count(const table *file, es_error *error) {
    const es_dialect *dialect = file->dialect;
    if (dialect->entries >= 0 && file->rows != dialect->entries) {
        return es_fail(error, ES_ERROR_SYSTEM,
                       "the file ends after %" PRId64 " entries, and says that it has %" PRId64,
                       file->rows, dialect->entries);
    }
    return !dialect->rows_if_sized || file->rows != dialect->rows_if_sized ||
           es_fail(error, ES_ERROR_SYSTEM,
                   "the first row has the number of the rows below it, so it seems to give the "
                   "graph's size and to be no edge. Pass --header yes to skip it, or --layout "
                   "edges to count it");
}

static es_read_status next_row(es_file_reader *reader, es_events *events, es_error *error) {
    table *file = (table *)reader;
    es_line line;
    es_read_status step = ES_READ_END;
    while ((step = es_lines_next(file->lines, &line, error)) == ES_READ_OK) {
        reader->position = es_lines_number(file->lines);
        const line_kind kind = classify_line(file, line);
        if (kind == AMBIGUOUS) {
            es_fail(error, ES_ERROR_SYSTEM,
                    "'%.*s' can be a comment or an edge; pass --comments yes or --comments no",
                    es_shown_bytes(line.length), line.text);
            return ES_READ_FAILED;
        }
        if (kind == SKIPPED) {
            continue;
        }
        if (!split(file, line, file->dialect->syntax.quoting, error) ||
            (file->row.open_quote && !read_open_quote(file, line, error))) {
            return ES_READ_FAILED;
        }
        if (es_row_width(&file->row)) {
            return read_row(file, events, error) ? ES_READ_OK : ES_READ_FAILED;
        }
    }
    return step != ES_READ_END || check_count(file, error) ? step : ES_READ_FAILED;
}

static bool fill_batch(es_file_reader *reader, es_batch_builder *builder, es_error *error) {
    table *file = (table *)reader;
    const int64_t before = es_lines_number(file->lines);
    if (before + 1 < file->dialect->first_line) {
        return true;
    }
    const bool done = es_table_fast_path_read(&file->fast_path, file->lines, builder, error);
    const int64_t taken = es_lines_number(file->lines) - before;
    reader->position = taken ? before + taken : reader->position;
    file->rows += taken;
    return done;
}

static void close_table(es_file_reader *reader) {
    table *file = (table *)reader;
    es_row_release(&file->row);
    es_buffer_release(&file->joined);
    free(file);
}

es_file_reader *es_table_file_open(es_lines *lines, const es_dialect *dialect, es_file_notes *notes,
                                   const es_mapping *mapping, es_error *error) {
    const es_input_settings *settings = mapping->settings;
    table *file = es_allocate(1, sizeof *file, error);
    if (!file) {
        return NULL;
    }
    *file = (table){
        {next_row, close_table, "line"}, notes, settings, lines, dialect, mapping->operations};
    file->reader.fill_batch =
        es_table_fast_path_init(dialect, settings, &file->fast_path) ? fill_batch : NULL;
    return &file->reader;
}
