/* Opens each file in turn, picks the reader for its format, and applies --skip-bad-rows. */
#include "input/files/file_stream.h"

#include "input/files/file_reader.h"
#include "input/formats/format.h"
#include "input/formats/json/json_format.h"
#include "runtime/file_io.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { BAD_ROWS_SHOWN = 5, MAX_COMMENT_BYTES = 1 << 20 };

typedef struct file_stream {
    es_event_stream stream;
    const es_context *context;
    es_mapping mapping;
    es_names paths; /* borrowed */
    size_t opened;  /* of the paths */
    es_byte_source *source;
    es_lines *lines;
    es_file_reader *reader;
    es_events events; /* of the present record */
    size_t emitted;   /* of those */
    int64_t good_records;
    es_error first_failure;
} file_stream;

static void close_file(file_stream *files) {
    if (files->reader) {
        files->reader->close(files->reader);
    }
    es_lines_close(files->lines);
    es_byte_source_close(files->source);
    files->reader = NULL;
    files->lines = NULL;
    files->source = NULL;
}

/* What the source and its lines fail with already begins with the file's name. */
static void prefix_location(const file_stream *files, es_error *error) {
    const char *name = es_byte_source_name(files->source);
    if (strncmp(error->message, name, strlen(name)) == 0 || error->status == ES_ERROR_ARGUMENT) {
        return;
    }
    if (files->reader && files->reader->position) {
        es_error_prefix(error, "%s, %s %" PRId64, name, files->reader->unit,
                        files->reader->position);
    } else {
        es_error_prefix(error, "%s", name);
    }
}

static bool begins_as_json(es_lines *lines, bool *json, es_error *error) {
    es_line line = {"", 0};
    es_read_status step = ES_READ_OK;
    for (size_t bytes = 0;
         step == ES_READ_OK && es_is_comment_or_blank(line) && bytes < MAX_COMMENT_BYTES;
         bytes += line.length + 1) {
        step = es_lines_next(lines, &line, error);
    }
    *json = step == ES_READ_OK && es_looks_like_json((const uint8_t *)line.text, line.length);
    es_lines_rewind(lines);
    return step != ES_READ_FAILED;
}

static bool open_reader(file_stream *files, es_error *error) {
    const int64_t format = files->mapping.settings->format;
    const es_reader first = es_byte_source_peek(files->source);
    bool json = format == ES_FORMAT_JSON;
    if (format == ES_FORMAT_AVRO ||
        (format == ES_FORMAT_AUTO && first.left >= 4 && memcmp(first.at, "Obj\1", 4) == 0)) {
        files->reader = es_avro_file_open(files->source, &files->mapping, error);
    } else if (format != ES_FORMAT_AUTO && !json && !es_formats[format]->delimiter) {
        es_fail(error, ES_ERROR_ARGUMENT, "%s is read only from topics", es_formats[format]->title);
    } else {
        files->lines = es_lines_open(files->source, files->context, files->mapping.settings, error);
    }
    if (files->lines && (format != ES_FORMAT_AUTO || begins_as_json(files->lines, &json, error))) {
        files->reader = json ? es_json_file_open(files->lines, &files->mapping, error)
                             : es_table_file_open(files->lines, es_byte_source_name(files->source),
                                                  files->context, files->mapping.settings, error);
    }
    if (!files->reader) {
        prefix_location(files, error);
    }
    return files->reader != NULL;
}

/* Whether to go on after a record that has failed. */
static bool skip_bad_record(file_stream *files, es_error *error) {
    prefix_location(files, error);
    if (!es_is_rejection(error)) {
        return false;
    }
    const es_error cause = *error;
    if (!files->mapping.settings->skip_bad_rows) {
        return es_fail(error, cause.status, "%s. --skip-bad-rows would skip and count such rows",
                       cause.message);
    }
    files->stream.lost_changes += files->mapping.lost_change;
    files->first_failure = files->stream.rejected ? files->first_failure : cause;
    if (++files->stream.rejected <= BAD_ROWS_SHOWN) {
        es_log(files->context, ES_LOG_WARNING, "skipped %s%s", cause.message,
               files->stream.rejected == BAD_ROWS_SHOWN ? ". Further bad rows are only counted"
                                                        : "");
    }
    return true;
}

static es_read_status next_record(file_stream *files, es_error *error) {
    while (true) {
        files->events.buffer.size = files->emitted = 0;
        files->mapping.lost_change = false;
        const es_read_status step =
            files->reader ? files->reader->next(files->reader, &files->events, error) : ES_READ_END;
        if (step == ES_READ_OK) {
            files->good_records++;
            return step;
        }
        if (step == ES_READ_FAILED && !skip_bad_record(files, error)) {
            return step;
        }
        if (step == ES_READ_END && files->opened == files->paths.count) {
            const bool all_bad = files->stream.rejected && !files->good_records;
            return !all_bad || es_fail(error, ES_ERROR_INPUT, "every row is bad; the first is %s",
                                       files->first_failure.message)
                       ? step
                       : ES_READ_FAILED;
        }
        if (step == ES_READ_END) {
            close_file(files);
            files->source = es_byte_source_open(files->paths.items[files->opened++], error);
            if (!files->source || !open_reader(files, error)) {
                return ES_READ_FAILED;
            }
        }
    }
}

static es_read_status next_event(es_event_stream *stream, es_event *event, es_error *error) {
    file_stream *files = (file_stream *)stream;
    while (files->emitted == es_list_count(&files->events)) {
        const es_read_status step = next_record(files, error);
        if (step != ES_READ_OK) {
            files->events.buffer.size = 0;
            return step;
        }
        stream->skipped += !es_list_count(&files->events);
    }
    *event = files->events.items[files->emitted++];
    return ES_READ_OK;
}

static bool fill_batch(es_event_stream *stream, es_batch_builder *builder, es_error *error) {
    file_stream *files = (file_stream *)stream;
    if (!files->reader || !files->reader->fill_batch ||
        files->emitted < es_list_count(&files->events)) {
        return true;
    }
    const size_t remaining = builder->remaining;
    const bool done = files->reader->fill_batch(files->reader, builder, error);
    files->good_records += (int64_t)(remaining - builder->remaining);
    return done;
}

static double fraction_read(const es_event_stream *stream) {
    const file_stream *files = (const file_stream *)stream;
    const double fraction =
        files->source ? es_byte_source_fraction(files->source,
                                                files->lines ? es_lines_unread(files->lines) : 0)
                      : -1;
    return fraction < 0 ? fraction
                        : ((double)files->opened - 1 + fraction) / (double)files->paths.count;
}

static void close_stream(es_event_stream *stream) {
    file_stream *files = (file_stream *)stream;
    close_file(files);
    es_mapping_release(&files->mapping);
    es_list_release(&files->events);
    free(files);
}

static file_stream *new_stream(const es_context *context, const es_input_settings *settings,
                               es_error *error) {
    file_stream *files = es_allocate(1, sizeof *files, error);
    if (!files) {
        return NULL;
    }
    files->stream =
        (es_event_stream){next_event, fraction_read, close_stream, .fill_batch = fill_batch};
    files->context = context;
    if (!es_mapping_init(&files->mapping, settings, error)) {
        close_stream(&files->stream);
        return NULL;
    }
    return files;
}

es_event_stream *es_file_stream_open(const es_context *context, const es_input_settings *settings,
                                     const es_names *paths, es_error *error) {
    /* A mistyped last name should not come to light after the other files have been read or sent.
     */
    for (size_t i = 0; i < paths->count; i++) {
        if (strcmp(paths->items[i], "-") != 0 && access(paths->items[i], R_OK) != 0) {
            es_fail_errno(error, "open", paths->items[i]);
            return NULL;
        }
    }
    file_stream *files = new_stream(context, settings, error);
    if (files) {
        files->paths = *paths;
    }
    return files ? &files->stream : NULL;
}

es_event_stream *es_file_stream_of(es_byte_source *source, const es_context *context,
                                   const es_input_settings *settings, es_error *error) {
    file_stream *files = new_stream(context, settings, error);
    if (!files) {
        es_byte_source_close(source);
        return NULL;
    }
    files->source = source;
    if (!open_reader(files, error)) {
        close_stream(&files->stream);
        return NULL;
    }
    return &files->stream;
}
