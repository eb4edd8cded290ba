/* Splits a row of delimited text into cells, and makes an event of them.
 *
 * libcsv would do for commas, but knows no runs of whitespace, which most edge lists are split by.
 */
#include "input/formats/delimited/row.h"

#include "input/formats/format.h"

typedef struct cursor {
    const char *at;
    const char *end;
    char delimiter;
} cursor;

void es_row_release(es_row *row) {
    es_list_release(&row->cells);
    es_buffer_release(&row->scratch);
}

static bool is_padding(const cursor *in, char character) {
    return character == ' ' || (character == '\t' && in->delimiter != '\t');
}

static void skip_padding(cursor *in) {
    while (in->at < in->end && is_padding(in, *in->at)) {
        in->at++;
    }
}

static es_value take_unquoted(cursor *in) {
    const char *start = in->at;
    if (in->delimiter == ES_WHITESPACE) {
        while (in->at < in->end && !is_padding(in, *in->at)) {
            in->at++;
        }
        return es_text_value(start, (size_t)(in->at - start));
    }
    while (in->at < in->end && *in->at != in->delimiter) {
        in->at++;
    }
    const char *end = in->at;
    while (end > start && is_padding(in, end[-1])) {
        end--;
    }
    return es_text_value(start, (size_t)(end - start));
}

/* False, with nothing taken, where the quotes do not enclose the whole cell. */
static bool take_quoted(cursor *in, es_row *row, es_value *cell) {
    const size_t copy_at = row->scratch.size;
    cursor ahead = {in->at + 1, in->end, in->delimiter};
    while (true) {
        const char *quote = memchr(ahead.at, '"', (size_t)(ahead.end - ahead.at));
        if (!quote) {
            row->open_quote = in->delimiter != ES_WHITESPACE;
            row->scratch.size = copy_at;
            return false;
        }
        const bool doubled = quote + 1 < ahead.end && quote[1] == '"';
        es_put_bytes(&row->scratch, ahead.at, (size_t)(quote - ahead.at) + doubled);
        ahead.at = quote + 1 + doubled;
        if (!doubled) {
            break;
        }
    }
    const char *closed = ahead.at;
    skip_padding(&ahead);
    if (ahead.at < ahead.end &&
        (in->delimiter == ES_WHITESPACE ? ahead.at == closed : *ahead.at != in->delimiter)) {
        row->scratch.size = copy_at;
        return false;
    }
    *in = ahead;
    *cell = es_text_value(row->scratch.data + copy_at, row->scratch.size - copy_at);
    return true;
}

bool es_row_split(es_row *row, const char *text, size_t length, char delimiter, size_t limit,
                  es_error *error) {
    cursor in = {text, text + length, delimiter};
    row->cells.buffer.size = 0;
    row->scratch.size = 0;
    row->open_quote = false;
    /* Cells point into the scratch space, which therefore gets its full size first. */
    if (row->scratch.capacity <= length && !es_put_space(&row->scratch, length + 1)) {
        return es_fail_memory(error);
    }
    row->scratch.size = 0;
    for (size_t count = 0; count < limit; count++) {
        skip_padding(&in);
        if (in.at == in.end && delimiter == ES_WHITESPACE) {
            break;
        }
        es_value *cell = es_list_add(&row->cells, error);
        if (!cell) {
            return false;
        }
        if (in.at == in.end || *in.at != '"' || !take_quoted(&in, row, cell)) {
            *cell = take_unquoted(&in);
        }
        if (in.at == in.end) {
            break;
        }
        in.at += delimiter != ES_WHITESPACE;
    }
    return true;
}

size_t es_row_width(const es_row *row) {
    size_t count = es_list_count(&row->cells);
    while (count && !row->cells.items[count - 1].length) {
        count--;
    }
    return count;
}

char es_configured_delimiter(const es_input_settings *settings) {
    const es_format *format = es_formats[settings->format];
    return (char)(settings->delimiter || !format ? settings->delimiter : format->delimiter);
}

bool es_columns_finish(es_columns *columns, es_error *error) {
    columns->needed = 0;
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        columns->needed =
            columns->of[edge_field] > columns->needed ? columns->of[edge_field] : columns->needed;
        for (es_edge_field other = 0; columns->of[edge_field] && other < edge_field; other++) {
            if (columns->of[other] == columns->of[edge_field]) {
                return es_fail(error, ES_ERROR_ARGUMENT, "%s and %s are both column %zu",
                               es_edge_field_flag(other), es_edge_field_flag(edge_field),
                               columns->of[edge_field]);
            }
        }
    }
    return true;
}

const char *es_delimiter_name(char delimiter) {
    static const char delimiters[] = "\t,;|";
    const char *known = strchr(delimiters, delimiter);
    return known ? (const char *[]){"tabs", "commas", "semicolons", "bars",
                                    "nothing"}[known - delimiters]
                 : "blanks";
}

bool es_row_to_event(const es_input_settings *settings, const es_row *row,
                     const es_columns *columns, char delimiter, es_event *event, es_error *error) {
    const size_t count = es_list_count(&row->cells);
    if (row->open_quote) {
        return es_fail(error, ES_ERROR_INPUT, "a quote is opened and never closed");
    }
    if (count < columns->needed) {
        es_fail_value(count ? &row->cells.items[0] : &(es_value){ES_VALUE_TEXT, .text = ""},
                      "begins the row", error);
        return es_fail_at(error, "expected %zu columns split by %s, and found %zu", columns->needed,
                          es_delimiter_name(delimiter), count);
    }
    const es_value *values[ES_EDGE_FIELDS];
    for (size_t edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        values[edge_field] =
            columns->of[edge_field] ? &row->cells.items[columns->of[edge_field] - 1] : NULL;
    }
    return es_event_from_values(settings, values, event, error);
}
