/* Reads a file of delimited text row by row, once its dialect is known. */
#include "input/files/file_reader.h"
#include "input/files/table_fast_path.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct table {
    es_file_reader reader;
    const es_context *context;
    const es_input_settings *settings;
    const char *name;
    es_lines *lines;
    es_dialect dialect;
    es_table_fast_path fast_path;
    es_row row;
    es_buffer joined; /* a row that spans lines */
    es_buffer sides;  /* the ids of a bipartite graph, each with its side */
    int64_t rows;
    bool warned_of_id;
} table;

typedef enum line_kind { ROW, SKIPPED, AMBIGUOUS } line_kind;

static size_t cells_wanted(const table *file) {
    return file->dialect.delimiter == ES_WHITESPACE ? file->dialect.columns.needed : ES_MAX_COLUMNS;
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
    const es_dialect *dialect = &file->dialect;
    const int64_t choice = file->settings->comments;
    if (choice != ES_AUTO) {
        return choice == ES_YES ? SKIPPED : ROW;
    }
    if (is_spreadsheet_error(line, indent)) {
        return ROW;
    }
    if (dialect->integer_ids || indent + 1 == line.length ||
        strchr(" \t#%", line.text[indent + 1]) ||
        !es_row_split(&file->row, line.text, line.length, dialect->delimiter, ES_MAX_COLUMNS,
                      NULL)) {
        return SKIPPED;
    }
    const size_t filled = es_row_width(&file->row);
    if (dialect->delimiter == ES_WHITESPACE) {
        return filled == (dialect->width ? dialect->width : dialect->columns.needed) ? AMBIGUOUS
                                                                                     : SKIPPED;
    }
    return filled >= dialect->columns.needed ? ROW : SKIPPED;
}

static line_kind classify_line(table *file, es_line line) {
    const es_buffer *header = &file->dialect.header;
    const size_t indent = es_indent_of(line);
    /* 1A once ended a file in DOS. */
    if (indent == line.length || es_lines_number(file->lines) < file->dialect.first_line ||
        (line.length == 1 && line.text[0] == 0x1a) ||
        (line.length == header->size && memcmp(line.text, header->data, line.length) == 0)) {
        return SKIPPED;
    }
    return line.text[indent] == '#' || line.text[indent] == '%'
               ? classify_comment(file, line, indent)
               : ROW;
}

/* Only a line with a quote can close one, so the others are not split again. */
static bool join_lines(table *file, es_line line, es_error *error) {
    es_buffer *joined = &file->joined;
    joined->size = 0;
    es_put_bytes(joined, line.text, line.length);
    for (size_t work = 0; file->row.open_quote;) {
        const es_read_status step =
            work > 64 * (size_t)ES_MAX_RECORD_BYTES || joined->size > ES_MAX_RECORD_BYTES
                ? ES_READ_END
                : es_lines_next(file->lines, &line, error);
        if (step != ES_READ_OK) {
            return step == ES_READ_END && es_fail(error, ES_ERROR_SYSTEM,
                                                  "a quote is opened, and not closed by the end or "
                                                  "within the limit of 16 MiB");
        }
        es_put_bytes(joined, "\n", 1);
        es_put_bytes(joined, line.text, line.length);
        const bool may_close = memchr(line.text, '"', line.length);
        work += may_close ? joined->size : 0;
        if (!es_buffer_check(joined, error) ||
            (may_close && !es_row_split(&file->row, (const char *)joined->data, joined->size,
                                        file->dialect.delimiter, ES_MAX_COLUMNS, error))) {
            return false;
        }
    }
    return true;
}

static bool prefix_sides(table *file, es_event *event, es_error *error) {
    if (event->src.length + 2 > ES_MAX_ID_BYTES || event->dst.length + 2 > ES_MAX_ID_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT, "an id is past the limit of %d bytes",
                       ES_MAX_ID_BYTES);
    }
    file->sides.size = 0;
    es_put_bytes(&file->sides, "L:", 2);
    es_put_bytes(&file->sides, event->src.text, event->src.length);
    es_put_bytes(&file->sides, "R:", 2);
    es_put_bytes(&file->sides, event->dst.text, event->dst.length);
    event->src = es_id_text((const char *)file->sides.data, event->src.length + 2);
    event->dst = es_id_text(event->src.text + event->src.length, event->dst.length + 2);
    return es_buffer_check(&file->sides, error);
}

/* Among integers, 7.0 is 7. Anything else stays a name, but is more likely a gap or a total. */
static void normalize_id(table *file, size_t column) {
    if (column > es_list_count(&file->row.cells)) {
        return;
    }
    es_value *cell = &file->row.cells.items[column - 1];
    if (es_cell_is_integer(*cell)) {
        cell->length = es_integer_part_length(cell);
    } else if (cell->length && !file->warned_of_id) {
        file->warned_of_id = true;
        es_log(file->context, ES_LOG_WARNING,
               "%s, line %" PRId64
               ": '%.*s' is taken for a vertex, though the first ids are integers",
               file->name, file->reader.position, cell->length < 60 ? (int)cell->length : 60,
               cell->text);
    }
}

static bool read_row(table *file, es_events *events, es_error *error) {
    const es_dialect *dialect = &file->dialect;
    const size_t filled = es_row_width(&file->row);
    file->rows++;
    if (filled > es_max_cells(dialect)) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the row has %zu cells, and the first has %zu; a name with %s needs quotes",
                       filled, dialect->width, es_delimiter_name(dialect->delimiter));
    }
    if (dialect->integer_ids) {
        normalize_id(file, dialect->columns.of[ES_FIELD_SRC]);
        normalize_id(file, dialect->columns.of[ES_FIELD_DST]);
    }
    es_event *event = es_list_add(events, error);
    return event &&
           es_row_to_event(file->settings, &file->row, &dialect->columns, dialect->delimiter, event,
                           error) &&
           (!dialect->bipartite || prefix_sides(file, event, error));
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
                    line.length < 60 ? (int)line.length : 60, line.text);
            return ES_READ_FAILED;
        }
        if (kind == SKIPPED) {
            continue;
        }
        if (!es_row_split(&file->row, line.text, line.length, file->dialect.delimiter,
                          cells_wanted(file), error) ||
            (file->row.open_quote && !join_lines(file, line, error))) {
            return ES_READ_FAILED;
        }
        if (es_row_width(&file->row)) {
            return read_row(file, events, error) ? ES_READ_OK : ES_READ_FAILED;
        }
    }
    if (step == ES_READ_END && file->dialect.entries >= 0 && file->rows != file->dialect.entries) {
        es_fail(error, ES_ERROR_SYSTEM,
                "the file ends after %" PRId64 " entries, and says that it has %" PRId64,
                file->rows, file->dialect.entries);
        return ES_READ_FAILED;
    }
    return step;
}

static bool fill_batch(es_file_reader *reader, es_batch_builder *builder, es_error *error) {
    table *file = (table *)reader;
    const int64_t before = es_lines_number(file->lines);
    if (before + 1 < file->dialect.first_line) {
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
    es_buffer_release(&file->dialect.header);
    es_row_release(&file->row);
    es_buffer_release(&file->joined);
    es_buffer_release(&file->sides);
    free(file);
}

es_file_reader *es_table_file_open(es_lines *lines, const char *name, const es_context *context,
                                   const es_input_settings *settings, es_error *error) {
    table *file = es_allocate(1, sizeof *file, error);
    if (!file) {
        return NULL;
    }
    *file = (table){{next_row, close_table, "line"}, context, settings, name, lines};
    es_table_sample sample = {0};
    const bool done = es_table_sample_read(&sample, lines, error) &&
                      es_detect_dialect(&file->dialect, &sample, name, context, settings, error);
    es_table_sample_release(&sample);
    if (!done) {
        close_table(&file->reader);
        return NULL;
    }
    file->reader.fill_batch =
        es_table_fast_path_init(&file->dialect, &file->fast_path) ? fill_batch : NULL;
    return &file->reader;
}
