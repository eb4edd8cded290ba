#include "input/files/file_stream.h"

#include "input/files/file_reader.h"
#include "input/files/table_sample.h"
#include "input/formats/json/json_format.h"
#include "runtime/file_io.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { BAD_ROWS_SHOWN = 5, MOST_REMARK_BYTES = 1 << 20 };

typedef struct files {
    es_stream stream;
    const es_context *context;
    es_mapping mapping;
    size_t opened; /* of the operands */
    size_t path_count;
    es_source *source;
    es_lines *lines;
    es_file_reader *reader;
    es_events events; /* of the present record */
    size_t given;     /* of those */
    int64_t good_records;
    es_error first_failure;
} files;

static void close_file(files *all) {
    if (all->reader) {
        all->reader->close(all->reader);
    }
    es_lines_close(all->lines);
    es_source_close(all->source);
    all->reader = NULL;
    all->lines = NULL;
    all->source = NULL;
}

/* What the source and its lines fail with already begins with the file's name. */
static void blame(const files *all, es_error *error) {
    const char *name = es_source_name(all->source);
    if (strncmp(error->message, name, strlen(name)) == 0 || error->status == ES_ERROR_ARGUMENT) {
        return;
    }
    if (all->reader && all->reader->place) {
        es_error_prefix(error, "%s, %s %" PRId64, name, all->reader->unit, all->reader->place);
    } else {
        es_error_prefix(error, "%s", name);
    }
}

static bool begins_as_json(es_lines *lines, bool *json, es_error *error) {
    es_line line = {"", 0};
    es_step step = ES_STEP_EVENT;
    for (size_t bytes = 0; step == ES_STEP_EVENT && es_is_remark(line) && bytes < MOST_REMARK_BYTES;
         bytes += line.length + 1) {
        step = es_lines_next(lines, &line, error);
    }
    *json = step == ES_STEP_EVENT && es_looks_like_json((const uint8_t *)line.text, line.length);
    es_lines_rewind(lines);
    return step != ES_STEP_FAILED;
}

static bool open_reader(files *all, es_error *error) {
    const int64_t format = all->context->config.input_format;
    const es_reader first = es_source_peek(all->source);
    bool json = format == ES_FORMAT_JSON;
    if (format == ES_FORMAT_AVRO ||
        (format == ES_FORMAT_AUTO && first.left >= 4 && memcmp(first.at, "Obj\1", 4) == 0)) {
        all->reader = es_container_open(all->source, &all->mapping, error);
    } else {
        all->lines = es_lines_open(all->source, all->context, error);
    }
    if (all->lines && (format != ES_FORMAT_AUTO || begins_as_json(all->lines, &json, error))) {
        all->reader =
            json ? es_json_file_open(all->lines, &all->mapping, error)
                 : es_table_open(all->lines, es_source_name(all->source), all->context, error);
    }
    if (!all->reader) {
        blame(all, error);
    }
    return all->reader != NULL;
}

/* Whether to go on after a record that has failed. */
static bool bear_failure(files *all, es_error *error) {
    blame(all, error);
    if (!es_is_rejection(error)) {
        return false;
    }
    const es_error cause = *error;
    if (!all->context->config.skip_bad_rows) {
        return es_fail(error, cause.status, "%s. --skip-bad-rows would skip and count such rows",
                       cause.message);
    }
    all->stream.lost_changes += all->mapping.lost_change;
    all->first_failure = all->stream.rejected ? all->first_failure : cause;
    if (++all->stream.rejected <= BAD_ROWS_SHOWN) {
        es_log(all->context, ES_LOG_WARNING, "skipped %s%s", cause.message,
               all->stream.rejected == BAD_ROWS_SHOWN ? ". Further bad rows are only counted" : "");
    }
    return true;
}

static es_step next_record(files *all, es_error *error) {
    while (true) {
        all->events.buffer.size = all->given = 0;
        all->mapping.lost_change = false;
        const es_step step =
            all->reader ? all->reader->next(all->reader, &all->events, error) : ES_STEP_END;
        if (step == ES_STEP_EVENT) {
            all->good_records++;
            return step;
        }
        if (step == ES_STEP_FAILED && !bear_failure(all, error)) {
            return step;
        }
        if (step == ES_STEP_END && all->opened == all->path_count) {
            const bool all_bad = all->stream.rejected && !all->good_records;
            return !all_bad || es_fail(error, ES_ERROR_INPUT, "every row is bad; the first is %s",
                                       all->first_failure.message)
                       ? step
                       : ES_STEP_FAILED;
        }
        if (step == ES_STEP_END) {
            close_file(all);
            all->source = es_source_open(all->context->config.operands.items[all->opened++], error);
            if (!all->source || !open_reader(all, error)) {
                return ES_STEP_FAILED;
            }
        }
    }
}

static es_step next_event(es_stream *stream, es_event *event, es_error *error) {
    files *all = (files *)stream;
    while (all->given == es_list_count(&all->events)) {
        const es_step step = next_record(all, error);
        if (step != ES_STEP_EVENT) {
            all->events.buffer.size = 0;
            return step;
        }
        stream->skipped += !es_list_count(&all->events);
    }
    *event = all->events.items[all->given++];
    return ES_STEP_EVENT;
}

static bool load_plain(es_stream *stream, es_load *load, es_error *error) {
    files *all = (files *)stream;
    if (!all->reader || !all->reader->load_plain || all->given < es_list_count(&all->events)) {
        return true;
    }
    const size_t room = load->room;
    const bool done = all->reader->load_plain(all->reader, load, error);
    all->good_records += (int64_t)(room - load->room);
    return done;
}

static double share_read(const es_stream *stream) {
    const files *all = (const files *)stream;
    const double share =
        all->source ? es_source_share(all->source, all->lines ? es_lines_unread(all->lines) : 0)
                    : -1;
    return share < 0 ? share : ((double)all->opened - 1 + share) / (double)all->path_count;
}

static void close_files(es_stream *stream) {
    files *all = (files *)stream;
    close_file(all);
    es_mapping_release(&all->mapping);
    es_list_release(&all->events);
    free(all);
}

static files *new_files(const es_context *context, es_error *error) {
    files *all = es_allocate(1, sizeof *all, error);
    if (!all) {
        return NULL;
    }
    all->stream = (es_stream){next_event, share_read, close_files, .load_plain = load_plain};
    all->context = context;
    if (!es_mapping_init(&all->mapping, &context->config, error)) {
        close_files(&all->stream);
        return NULL;
    }
    return all;
}

es_stream *es_files_open(const es_context *context, es_error *error) {
    /* A mistyped last name should not come to light after the other files have been read or sent.
     */
    const es_names *paths = &context->config.operands;
    for (size_t i = 0; i < paths->count; i++) {
        if (strcmp(paths->items[i], "-") != 0 && access(paths->items[i], R_OK) != 0) {
            es_fail_errno(error, "open", paths->items[i]);
            return NULL;
        }
    }
    files *all = new_files(context, error);
    if (all) {
        all->path_count = paths->count;
    }
    return all ? &all->stream : NULL;
}

es_stream *es_source_events(es_source *source, const es_context *context, es_error *error) {
    files *all = new_files(context, error);
    if (!all) {
        es_source_close(source);
        return NULL;
    }
    all->source = source;
    if (!open_reader(all, error)) {
        close_files(&all->stream);
        return NULL;
    }
    return &all->stream;
}
