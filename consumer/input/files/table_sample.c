#include "input/files/table_sample.h"

enum { SAMPLE_BYTES = 1 << 20 };

bool es_table_sample_read(es_table_sample *sample, es_lines *lines, es_error *error) {
    es_line line;
    es_read_status step = ES_READ_OK;
    for (size_t rows = 0, bytes = 0; rows < ES_SAMPLE_ROWS && bytes < SAMPLE_BYTES &&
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
        sample->head += rows < ES_HEAD_ROWS;
        rows += !kept->has_comment_mark;
    }
    sample->whole = step == ES_READ_END;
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

size_t es_table_sample_split(es_table_sample *sample, size_t index, const es_syntax *syntax) {
    const es_line line = es_table_sample_line(sample, index);
    es_row_split(&sample->row, line.text, line.length, syntax, ES_MAX_COLUMNS, NULL);
    return es_row_width(&sample->row);
}

es_sample_rows es_sample_rows_of(es_table_sample *sample, const es_syntax *syntax, size_t first,
                                 size_t lines[ES_SAMPLE_ROWS]) {
    es_sample_rows rows = {sample, syntax, lines};
    for (size_t i = first; i < es_list_count(&sample->lines); i++) {
        if (!sample->lines.items[i].has_comment_mark && es_table_sample_split(sample, i, syntax)) {
            lines[rows.count++] = i;
        }
    }
    return rows;
}
