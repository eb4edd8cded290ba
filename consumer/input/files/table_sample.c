/* Reads the sample of a table's first lines, and tells which of its cells are numbers. */
#include "input/files/table_sample.h"

enum { SAMPLE_BYTES = 1 << 20 };

bool es_table_sample_read(es_table_sample *sample, es_lines *lines, es_error *error) {
    es_line line;
    es_read_status step = ES_READ_OK;
    for (size_t rows = 0, bytes = 0; rows < ES_SAMPLE_LINES && bytes < SAMPLE_BYTES &&
                                     (step = es_lines_next(lines, &line, error)) == ES_READ_OK;) {
        const size_t indent = es_indent_of(line);
        bytes += line.length + 1;
        if (indent == line.length) {
            continue;
        }
        es_sample_line *kept = es_list_add(&sample->lines, error);
        if (!kept) {
            return false;
        }
        *kept = (es_sample_line){es_lines_number(lines), sample->text.size, line.length,
                                 line.text[indent] == '#' || line.text[indent] == '%'};
        es_put_bytes(&sample->text, line.text, line.length);
        rows += !kept->has_comment_mark;
    }
    es_lines_rewind(lines);
    es_lines_disable_rewind(lines);
    return step != ES_READ_FAILED && es_buffer_check(&sample->text, error);
}

void es_table_sample_release(es_table_sample *sample) {
    es_buffer_release(&sample->text);
    es_list_release(&sample->lines);
    es_row_release(&sample->row);
}

es_line es_table_sample_line(const es_table_sample *sample, size_t index) {
    const es_sample_line *line = &sample->lines.items[index];
    return (es_line){(const char *)sample->text.data + line->start, line->length};
}

size_t es_table_sample_split(es_table_sample *sample, size_t index, char delimiter) {
    const es_line line = es_table_sample_line(sample, index);
    es_row_split(&sample->row, line.text, line.length, delimiter, ES_MAX_COLUMNS, NULL);
    return es_row_width(&sample->row);
}

es_value es_row_cell(const es_row *row, size_t column) {
    return column && column <= es_list_count(&row->cells) ? row->cells.items[column - 1]
                                                          : es_text_value("", 0);
}

static bool is_made_of(es_value cell, const char *others) {
    size_t digits = 0;
    for (size_t i = 0; i < cell.length; i++) {
        const bool digit = cell.text[i] >= '0' && cell.text[i] <= '9';
        if (!digit && !(cell.text[i] && strchr(i == 0 ? "+-." : others, cell.text[i]))) {
            return false;
        }
        digits += digit;
    }
    return digits > 0;
}

bool es_cell_is_integer(es_value cell) {
    cell.length = es_integer_part_length(&cell);
    return is_made_of(cell, "") && cell.text[0] != '.';
}

/* Dates and addresses count too: all that matters is that no header would be called so. */
bool es_cell_is_number(es_value cell) {
    return is_made_of(cell, "+-.,:/eETZ ");
}
