/* Reads JSON files: JSON Lines, and objects that span lines, on their own or in one list. */
#include "input/files/file_reader.h"
#include "input/formats/json/json_format.h"

#include <stdlib.h>

typedef struct json_file {
    es_file_reader reader;
    es_lines *lines;
    es_mapping *mapping;
    es_line rest; /* of the present line */
    es_buffer record;
    bool begun;
    bool spans_lines; /* the first record does; else a line that is cut short is one bad row */
    bool in_list;
    es_json_template template;
} json_file;

typedef struct scan {
    int64_t depth;
    bool quoted;
} scan;

/* How much of the text belongs to the object, which ends where the depth is back at 0. */
static size_t scan_object(scan *state, es_line text) {
    for (size_t i = 0; i < text.length; i++) {
        const char character = text.text[i];
        if (state->quoted) {
            i += character == '\\';
            state->quoted = character != '"';
        } else {
            state->quoted = character == '"';
            state->depth += (character == '{') - (character == '}');
            if (character == '}' && state->depth == 0) {
                return i + 1;
            }
        }
    }
    return text.length;
}

static void drop(es_line *line, size_t count) {
    *line = (es_line){line->text + count, line->length - count};
}

/* Moves to the first character of the next record. */
static es_read_status find_record(json_file *file, es_error *error) {
    while (true) {
        if (!file->rest.length) {
            const es_read_status step = es_lines_next(file->lines, &file->rest, error);
            if (step == ES_READ_END && file->in_list) {
                es_fail(error, ES_ERROR_SYSTEM, "the JSON list is cut short");
                return ES_READ_FAILED;
            }
            if (step != ES_READ_OK) {
                return step;
            }
            file->rest.length = es_is_comment_or_blank(file->rest) ? 0 : file->rest.length;
            continue;
        }
        const char first = file->rest.text[0];
        if (first == (file->in_list ? ']' : '[')) {
            file->in_list = !file->in_list;
        } else if (first != ' ' && first != '\t' && !(first == ',' && file->in_list)) {
            return ES_READ_OK;
        }
        drop(&file->rest, 1);
    }
}

static bool gather_object(json_file *file, es_error *error) {
    scan state = {0};
    file->record.size = 0;
    while (true) {
        const size_t size = scan_object(&state, file->rest);
        es_put_bytes(&file->record, file->rest.text, size);
        es_put_bytes(&file->record, "\n", 1);
        drop(&file->rest, size);
        if (state.depth <= 0) {
            return es_buffer_check(&file->record, error);
        }
        const es_read_status step = file->record.size > ES_MAX_RECORD_BYTES
                                        ? ES_READ_END
                                        : es_lines_next(file->lines, &file->rest, error);
        if (step != ES_READ_OK) {
            return step == ES_READ_END &&
                   es_fail(error, ES_ERROR_SYSTEM,
                           "a JSON object is cut short, or is longer than the limit of 16 MiB");
        }
    }
}

/* A first line that stops within an object, at a place where a writer would break it. */
static bool opens_more_lines(es_line line) {
    scan state = {0};
    scan_object(&state, line);
    return state.depth > 0 && !state.quoted && strchr("{[,", line.text[line.length - 1]);
}

static es_read_status next_record(es_file_reader *reader, es_events *events, es_error *error) {
    json_file *file = (json_file *)reader;
    const es_read_status step = find_record(file, error);
    if (step != ES_READ_OK) {
        return step;
    }
    reader->position = es_lines_number(file->lines);
    file->spans_lines |= !file->begun && opens_more_lines(file->rest);
    file->begun = true;
    es_line record = file->rest;
    if (file->spans_lines || file->in_list) {
        if (!gather_object(file, error)) {
            return ES_READ_FAILED;
        }
        record = (es_line){(const char *)file->record.data, file->record.size};
    } else {
        file->rest.length = 0;
    }
    return es_json_read_events(file->mapping, &file->template, (const uint8_t *)record.text,
                               record.length, events, error)
               ? ES_READ_OK
               : ES_READ_FAILED;
}

static void close_file(es_file_reader *reader) {
    es_buffer_release(&((json_file *)reader)->record);
    free(reader);
}

es_file_reader *es_json_file_open(es_lines *lines, es_mapping *mapping, es_error *error) {
    json_file *file = es_allocate(1, sizeof *file, error);
    if (!file) {
        return NULL;
    }
    *file = (json_file){{next_record, close_file, "line"}, lines, mapping};
    es_lines_disable_rewind(lines);
    return &file->reader;
}
