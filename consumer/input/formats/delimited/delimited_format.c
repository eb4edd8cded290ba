/* The formats csv, tsv and text for messages: a row on each line, with no header.
 *
 * Unless the settings say that messages are delimited text, only rows of integers are accepted.
 * Otherwise any two words of a stray message would become an edge. */
#include "base/text.h"
#include "input/formats/delimited/row.h"
#include "input/formats/format.h"

typedef struct delimited_deserializer {
    es_deserializer base;
    es_columns columns; /* none needed where the fields are not all numbers */
    es_row row;
    es_buffer ids; /* of rows with quotes, which the next row would overwrite */
} delimited_deserializer;

static bool is_configured_format(const es_input_settings *settings) {
    const es_format *format = es_formats[settings->format];
    return format && format->delimiter;
}

static bool init(es_deserializer *deserializer, es_error *error) {
    delimited_deserializer *text = (delimited_deserializer *)deserializer;
    const es_input_settings *settings = deserializer->mapping->settings;
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        const char *field = es_edge_field_path(settings, edge_field);
        if (field && !es_column_number(field)) {
            return !is_configured_format(settings) ||
                   es_fail(error, ES_ERROR_ARGUMENT,
                           "messages of text have no header, so %s takes a column's number",
                           es_edge_field_flag(edge_field));
        }
        text->columns.of[edge_field] =
            field ? es_column_number(field)
                  : (edge_field < ES_FIELD_DELTA) * ((size_t)edge_field + 1);
    }
    return es_columns_finish(&text->columns, error);
}

static void release(es_deserializer *deserializer) {
    delimited_deserializer *text = (delimited_deserializer *)deserializer;
    es_row_release(&text->row);
    es_buffer_release(&text->ids);
}

static es_syntax syntax_of(const es_input_settings *settings, const char *line, size_t length) {
    es_syntax syntax = es_configured_syntax(settings);
    for (const char *delimiter = "\t;,| "; !syntax.delimiter[0]; delimiter++) {
        if (*delimiter == ES_WHITESPACE || memchr(line, *delimiter, length)) {
            syntax.delimiter[0] = *delimiter;
        }
    }
    return syntax;
}

static bool is_integer(es_id id) {
    return es_parse_integer(id.text, id.length, &id.integer);
}

static void copy_id(delimited_deserializer *text, es_id *id) {
    const char *copy = (const char *)text->ids.data + text->ids.size;
    es_put_bytes(&text->ids, id->text, id->length);
    id->text = copy;
}

static bool read_line(delimited_deserializer *text, const char *line, size_t length,
                      es_events *events, es_error *error) {
    const es_input_settings *settings = text->base.mapping->settings;
    const bool configured = is_configured_format(settings) || settings->delimiter ||
                            es_column_number(settings->src_field) ||
                            es_column_number(settings->dst_field);
    const es_syntax syntax = syntax_of(settings, line, length);
    es_event *event = es_list_add(events, error);
    const bool read =
        event && text->columns.needed &&
        es_row_split(&text->row, line, length, &syntax, text->columns.needed, error) &&
        es_row_to_event(settings, &text->row, &text->columns, &syntax, event, error);
    if (event && (!text->columns.needed ||
                  (!configured && !(read && is_integer(event->src) && is_integer(event->dst))))) {
        return es_fail(
            error, ES_ERROR_INPUT,
            "it is not JSON, nor Avro in Confluent's or the single-object framing. For bare Avro "
            "pass --schema-file, and for delimited text --input-format");
    }
    if (read && text->columns.of[ES_FIELD_OP]) {
        es_count_operation(text->base.mapping->operations, settings, NULL,
                           &text->row.cells.items[text->columns.of[ES_FIELD_OP] - 1]);
    }
    if (read && text->row.scratch.size) {
        copy_id(text, &event->src);
        copy_id(text, &event->dst);
    }
    return read;
}

static bool read_value(es_deserializer *deserializer, es_bytes value, es_events *events,
                       es_error *error) {
    delimited_deserializer *text = (delimited_deserializer *)deserializer;
    const size_t size = value.size;
    text->ids.size = 0;
    if (!es_put_space(&text->ids, size)) {
        return es_fail_memory(error);
    }
    text->ids.size = 0;
    const char *line = (const char *)value.data;
    const char *const end = line + size;
    do {
        const char *newline = memchr(line, '\n', (size_t)(end - line));
        size_t length = (size_t)((newline ? newline : end) - line);
        length -= length && line[length - 1] == '\r';
        if ((length || size == 0) && !read_line(text, line, length, events, error)) {
            return false;
        }
        line = newline ? newline + 1 : end;
    } while (line < end);
    return true;
}

#define DELIMITED_FORMAT(format_title, character)                                                  \
    {.title = (format_title),                                                                      \
     .delimiter = (character),                                                                     \
     .deserializer_size = sizeof(delimited_deserializer),                                          \
     .init = init,                                                                                 \
     .release = release,                                                                           \
     .read_value = read_value}

const es_format es_format_csv = DELIMITED_FORMAT("CSV", ',');
const es_format es_format_tsv = DELIMITED_FORMAT("TSV", '\t');
const es_format es_format_text = DELIMITED_FORMAT("text", ES_WHITESPACE);
