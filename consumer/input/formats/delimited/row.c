/* Splits a row of delimited text into cells, and makes an event of them.
 *
 * libcsv would do for commas, but knows no runs of whitespace, which most edge lists are split by.
 */
#include "input/formats/delimited/row.h"

#include "input/formats/format.h"

#include <stdio.h>

typedef struct cursor {
    const char *at;
    const char *end;
    const char *delimiter;
    size_t delimiter_bytes; /* 0 for whitespace */
    es_quoting quoting;
    bool stray_quote; /* a cell has one that does not enclose it */
} cursor;

es_syntax es_syntax_of(const char *delimiter, es_quoting quoting) {
    es_syntax syntax = {.quoting = quoting};
    snprintf(syntax.delimiter, sizeof syntax.delimiter, "%s", delimiter);
    return syntax;
}

es_syntax es_configured_syntax(const es_input_settings *settings) {
    const es_format *format = es_formats[settings->format];
    const char implied[] = {(char)(format ? format->delimiter : 0), '\0'};
    return es_syntax_of(settings->delimiter ? settings->delimiter : implied,
                        (es_quoting)settings->quoting);
}

const char *es_delimiter_name(const es_syntax *syntax) {
    static const char *const names[][2] = {
        {"\t", "tabs"}, {",", "commas"}, {";", "semicolons"}, {"|", "bars"}, {" ", "blanks"}};
    for (size_t i = 0; i < ES_COUNT_OF(names); i++) {
        if (strcmp(syntax->delimiter, names[i][0]) == 0) {
            return names[i][1];
        }
    }
    return syntax->delimiter;
}

void es_row_release(es_row *row) {
    es_list_release(&row->cells);
    es_buffer_release(&row->scratch);
}

static bool is_padding(char character) {
    return character == ' ' || character == '\t';
}

static bool at_delimiter(const cursor *in) {
    if (!in->delimiter_bytes) {
        return is_padding(*in->at);
    }
    return *in->at == in->delimiter[0] && (size_t)(in->end - in->at) >= in->delimiter_bytes &&
           memcmp(in->at, in->delimiter, in->delimiter_bytes) == 0;
}

static void skip_padding(cursor *in) {
    while (in->at < in->end && is_padding(*in->at) && !(in->delimiter_bytes && at_delimiter(in))) {
        in->at++;
    }
}

static es_value take_unquoted(cursor *in) {
    const char *start = in->at;
    for (; in->at < in->end && !at_delimiter(in); in->at++) {
        in->stray_quote |= *in->at == '"';
    }
    const char *end = in->at;
    while (end > start && is_padding(end[-1])) {
        end--;
    }
    return es_text_value(start, (size_t)(end - start));
}

static bool is_escape(const cursor *in) {
    if (in->end - in->at < 2) {
        return false;
    }
    return in->quoting == ES_QUOTING_BACKSLASH
               ? in->at[0] == '\\' && (in->at[1] == '"' || in->at[1] == '\\')
               : in->at[0] == '"' && in->at[1] == '"';
}

/* False, with nothing taken, where the quotes do not enclose the whole cell. */
static bool take_quoted(cursor *in, es_row *row, es_value *cell) {
    uint8_t *const copy = row->scratch.data + row->scratch.size;
    size_t length = 0;
    cursor ahead = *in;
    for (ahead.at++; ahead.at < ahead.end && (*ahead.at != '"' || is_escape(&ahead)); ahead.at++) {
        ahead.at += is_escape(&ahead);
        copy[length++] = (uint8_t)*ahead.at;
    }
    if (ahead.at == ahead.end) {
        row->open_quote = in->delimiter_bytes;
        return false;
    }
    ahead.at++;
    if (in->delimiter_bytes) {
        skip_padding(&ahead);
    }
    if (ahead.at < ahead.end && !at_delimiter(&ahead)) {
        return false;
    }
    *in = ahead;
    row->scratch.size += length;
    *cell = es_text_value(copy, length);
    return true;
}

static bool split(es_row *row, cursor *in, size_t limit, es_error *error) {
    row->cells.buffer.size = row->scratch.size = 0;
    row->open_quote = false;
    for (size_t count = 0; count < limit; count++) {
        skip_padding(in);
        if (in->at == in->end && !in->delimiter_bytes) {
            break;
        }
        es_value *cell = es_list_add(&row->cells, error);
        if (!cell) {
            return false;
        }
        if (in->at == in->end || *in->at != '"' || in->quoting == ES_QUOTING_NONE ||
            !take_quoted(in, row, cell)) {
            *cell = take_unquoted(in);
        }
        if (in->at == in->end) {
            break;
        }
        in->at += in->delimiter_bytes;
    }
    return true;
}

static bool has_escaped_quote(const char *text, size_t length) {
    bool found = false;
    for (size_t i = 1; !found && i < length; i++) {
        found = text[i] == '"' && text[i - 1] == '\\';
    }
    return found;
}

/* Unless the quoting is given, a row is read as RFC 4180 has it. Where that leaves stray quotes,
 * and Spark's backslashes explain them all, it is read so. */
bool es_row_split(es_row *row, const char *text, size_t length, const es_syntax *syntax,
                  size_t limit, es_error *error) {
    /* Cells point into the scratch space, which therefore gets its full size first. */
    row->scratch.size = 0;
    if (row->scratch.capacity <= length && !es_put_space(&row->scratch, length + 1)) {
        return es_fail_memory(error);
    }
    const cursor start = {text, text + length, syntax->delimiter,
                          es_splits_at(syntax, ES_WHITESPACE) ? 0 : strlen(syntax->delimiter),
                          syntax->quoting};
    cursor in = start;
    if (!split(row, &in, limit, error)) {
        return false;
    }
    if (!in.stray_quote || syntax->quoting != ES_QUOTING_AUTO || !has_escaped_quote(text, length)) {
        return true;
    }
    in = start;
    in.quoting = ES_QUOTING_BACKSLASH;
    if (!split(row, &in, limit, error)) {
        return false;
    }
    /* A cell that is open may go on in the next line, unless it ends as "C:\" does. */
    const bool explained = !in.stray_quote || (row->open_quote && text[length - 1] != '"');
    in = start;
    return explained || split(row, &in, limit, error);
}

size_t es_row_width(const es_row *row) {
    size_t count = es_list_count(&row->cells);
    while (count && !row->cells.items[count - 1].length) {
        count--;
    }
    return count;
}

es_value es_row_cell(const es_row *row, size_t column) {
    return column && column <= es_list_count(&row->cells) ? row->cells.items[column - 1]
                                                          : es_text_value("", 0);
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

bool es_row_to_event(const es_input_settings *settings, const es_row *row,
                     const es_columns *columns, const es_syntax *syntax, es_event *event,
                     es_error *error) {
    const size_t count = es_list_count(&row->cells);
    if (row->open_quote) {
        return es_fail(error, ES_ERROR_INPUT, "a quote is opened and never closed");
    }
    if (count < columns->needed) {
        es_fail_value(count ? &row->cells.items[0] : &(es_value){ES_VALUE_TEXT, .text = ""},
                      "begins the row", error);
        return es_fail_at(error, "expected %zu columns split by %s, and found %zu", columns->needed,
                          es_delimiter_name(syntax), count);
    }
    static const es_value missing = {ES_VALUE_NULL};
    const es_value *values[ES_EDGE_FIELDS];
    for (size_t edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        values[edge_field] =
            columns->of[edge_field] ? &row->cells.items[columns->of[edge_field] - 1] : NULL;
    }
    for (size_t end = 0; end < 2; end++) {
        if (es_is_listed(settings->null_values, values[end], false)) {
            es_fail_value(values[end],
                          "stands for a missing value; if it is a name here, give --null-values a "
                          "list without it, or ''",
                          error);
            return es_fail_at(error, "the %s", end ? "target" : "source");
        }
    }
    if (values[ES_FIELD_TIME] &&
        es_is_listed(settings->null_values, values[ES_FIELD_TIME], false)) {
        values[ES_FIELD_TIME] = &missing;
    }
    return es_event_from_values(settings, values, event, error);
}
