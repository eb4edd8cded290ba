#include "input/files/table_sample.h"

enum { OPENING_BYTES = 1 << 20 };

size_t es_indent_of(es_line line) {
    size_t indent = 0;
    while (indent < line.length && (line.text[indent] == ' ' || line.text[indent] == '\t')) {
        indent++;
    }
    return indent;
}

bool es_is_remark(es_line line) {
    const size_t indent = es_indent_of(line);
    return indent == line.length || line.text[indent] == '#' ||
           (indent + 1 < line.length && line.text[indent] == '/' && line.text[indent + 1] == '/');
}

bool es_opening_read(es_opening *opening, es_lines *lines, es_error *error) {
    es_line line;
    es_step step = ES_STEP_EVENT;
    for (size_t rows = 0, bytes = 0;
         rows < ES_OPENING_LINES && bytes < OPENING_BYTES &&
         (step = es_lines_next(lines, &line, error)) == ES_STEP_EVENT;) {
        const size_t indent = es_indent_of(line);
        bytes += line.length + 1;
        if (indent == line.length) {
            continue;
        }
        es_opening_line *kept = es_list_add(&opening->lines, error);
        if (!kept) {
            return false;
        }
        *kept = (es_opening_line){es_lines_number(lines), opening->text.size, line.length,
                                  line.text[indent] == '#' || line.text[indent] == '%'};
        es_put_bytes(&opening->text, line.text, line.length);
        rows += !kept->marked;
    }
    es_lines_rewind(lines);
    es_lines_forget_start(lines);
    return step != ES_STEP_FAILED && es_buffer_check(&opening->text, error);
}

void es_opening_release(es_opening *opening) {
    es_buffer_release(&opening->text);
    es_list_release(&opening->lines);
    es_cells_row_release(&opening->row);
}

es_line es_opening_text(const es_opening *opening, size_t index) {
    const es_opening_line *line = &opening->lines.items[index];
    return (es_line){(const char *)opening->text.data + line->start, line->length};
}

size_t es_opening_split(es_opening *opening, size_t index, char delimiter) {
    const es_line line = es_opening_text(opening, index);
    es_split_row(&opening->row, line.text, line.length, delimiter, ES_MAX_COLUMNS, NULL);
    return es_filled_cells(&opening->row);
}

es_value es_cell_in(const es_cells_row *row, size_t column) {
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
    cell.length = es_whole_part(&cell);
    return is_made_of(cell, "") && cell.text[0] != '.';
}

/* Dates and addresses count too: all that matters is that no header would be called so. */
bool es_cell_is_number(es_value cell) {
    return is_made_of(cell, "+-.,:/eETZ ");
}
