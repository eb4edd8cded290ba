#include "input/formats/delimited/delimited_format.h"

#include "base/text.h"

bool es_delimited_init(es_delimited *text, const es_config *config, es_error *error) {
    *text = (es_delimited){config};
    for (es_edge_field edge_field = 0; edge_field < ES_EDGE_FIELDS; edge_field++) {
        const char *field = es_edge_field_path(config, edge_field);
        if (field && !es_column_number(field)) {
            return config->input_format < ES_FORMAT_CSV ||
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

void es_delimited_release(es_delimited *text) {
    es_row_release(&text->row);
    es_buffer_release(&text->ids);
}

static char delimiter_of(const es_config *config, const char *line, size_t length) {
    const char chosen = es_configured_delimiter(config);
    for (const char *delimiter = "\t;,|"; !chosen && *delimiter; delimiter++) {
        if (memchr(line, *delimiter, length)) {
            return *delimiter;
        }
    }
    return (char)(chosen ? chosen : ES_WHITESPACE);
}

static bool is_integer(es_id id) {
    return es_parse_integer(id.text, id.length, &id.integer);
}

static void copy_id(es_delimited *text, es_id *id) {
    const char *copy = (const char *)text->ids.data + text->ids.size;
    es_put_bytes(&text->ids, id->text, id->length);
    id->text = copy;
}

static bool read_line(es_delimited *text, const char *line, size_t length, es_events *events,
                      es_error *error) {
    const es_config *config = text->config;
    const bool configured = config->input_format >= ES_FORMAT_CSV || config->delimiter ||
                            es_column_number(config->src_field) ||
                            es_column_number(config->dst_field);
    const char delimiter = delimiter_of(config, line, length);
    es_event *event = es_list_add(events, error);
    const bool read =
        event && text->columns.needed &&
        es_row_split(&text->row, line, length, delimiter, text->columns.needed, error) &&
        es_row_to_event(config, &text->row, &text->columns, delimiter, event, error);
    if (event && (!text->columns.needed ||
                  (!configured && !(read && is_integer(event->src) && is_integer(event->dst))))) {
        return es_fail(
            error, ES_ERROR_INPUT,
            "it is not JSON, nor Avro in Confluent's or the single-object framing. For bare Avro "
            "pass --schema-file, and for delimited text --input-format");
    }
    if (read && text->row.scratch.size) {
        copy_id(text, &event->src);
        copy_id(text, &event->dst);
    }
    return read;
}

bool es_delimited_events(es_delimited *text, const uint8_t *bytes, size_t size, es_events *events,
                         es_error *error) {
    text->ids.size = 0;
    if (!es_put_space(&text->ids, size)) {
        return es_fail_memory(error);
    }
    text->ids.size = 0;
    const char *line = (const char *)bytes;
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
