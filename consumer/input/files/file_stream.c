/* Opens each file in turn, picks the reader for its format, and applies --skip-bad-rows. */
#include "input/files/file_stream.h"

#include "input/files/directory.h"
#include "input/files/graph_file.h"
#include "input/files/other_formats.h"
#include "input/formats/format.h"
#include "input/formats/json/json_format.h"
#include "input/history/history.h"
#include "input/mapping/bipartite.h"
#include "input/mapping/time_format.h"
#include "runtime/number_text.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    BAD_ROWS_SHOWN = 5,
    MAX_COMMENT_BYTES = 1 << 20,
    SHOWN_TEXT_BYTES = 4096,
    DAY_MS = 86400000
};

typedef struct file_stream {
    es_event_stream stream;
    es_file_notes notes;
    es_mapping mapping;
    es_history history;
    es_findings findings;
    es_names paths;
    ES_LIST(size_t)
    operands;      /* for each path, the number of the file or directory that it came by */
    size_t opened; /* of the paths */
    es_byte_source *source;
    es_lines *lines;
    es_file_reader *reader;
    es_dialect dialect;       /* of the last text file that had a header or rows */
    es_dialect empty_dialect; /* of the present one, if it has neither */
    size_t dialect_file;      /* the number of the former's path, from 1 */
    bool is_json;
    bool bipartite;
    es_events events; /* of the present record */
    size_t emitted;   /* of those */
    es_buffer sided_ids;
    int64_t good_records;
    int64_t good_before_file;
    es_error first_failure;
    /* What all times so far look like, where they were taken for epoch times and seem to be none.
     */
    es_likely_time_format likely_times;
    int64_t first_time_ms;
    bool times_are_settled;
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

/* Looks at the first lines for JSON, and for the formats that are not read. */
static bool examine_text(file_stream *files, es_error *error) {
    es_buffer text = {0};
    es_line line = {"", 0};
    es_read_status step = ES_READ_OK;
    bool begun = false;
    for (size_t bytes = 0; text.size < SHOWN_TEXT_BYTES && bytes < MAX_COMMENT_BYTES &&
                           (step = es_lines_next(files->lines, &line, error)) == ES_READ_OK;
         bytes += line.length + 1) {
        if (!begun && !es_is_comment_or_blank(line)) {
            begun = true;
            files->is_json = es_looks_like_json((const uint8_t *)line.text, line.length);
        }
        if (begun) {
            es_put_format(&text, "%.*s\n",
                          line.length < SHOWN_TEXT_BYTES ? (int)line.length : SHOWN_TEXT_BYTES,
                          line.text);
        }
    }
    es_lines_rewind(files->lines);
    /* A line that cannot be read fails again when its turn comes. */
    const bool done =
        es_refuse_other_text((es_reader){text.data, text.size}, files->notes.file, error) &&
        (step != ES_READ_FAILED || begun);
    es_buffer_release(&text);
    return done;
}

/* A directory stands for the parts of one table. One with a file of vertices too is refused. */
static bool check_like_other_parts(const file_stream *files, const es_dialect *dialect,
                                   es_error *error) {
    const es_dialect *earlier = &files->dialect;
    const size_t *operands = files->operands.items;
    if (!files->dialect_file || operands[files->dialect_file - 1] != operands[files->opened - 1]) {
        return true;
    }
    const bool same_header =
        dialect->header.size == earlier->header.size &&
        (!dialect->header.size ||
         memcmp(dialect->header.data, earlier->header.data, dialect->header.size) == 0);
    const bool both_usual =
        es_usual_columns(&dialect->names).places[0] && es_usual_columns(&earlier->names).places[0];
    const bool same_kind = es_is_named_for_vertices(files->paths.items[files->dialect_file - 1]) ==
                           es_is_named_for_vertices(files->paths.items[files->opened - 1]);
    return (same_kind && dialect->layout == earlier->layout &&
            (dialect->layout != ES_LAYOUT_EDGES || both_usual ||
             files->mapping.settings->src_field ||
             (same_header && dialect->width == earlier->width))) ||
           es_fail(error, ES_ERROR_INPUT,
                   "its columns or its name are of another kind than those of %s, so the directory "
                   "does not hold the parts "
                   "of one table. Name the files that have edges",
                   files->paths.items[files->dialect_file - 1]);
}

static bool keep_end_fields(file_stream *files, es_error *error) {
    const es_names *names = &files->dialect.names;
    const size_t *columns = files->dialect.columns.of;
    bool done = true;
    for (size_t end = files->stream.end_fields.count; done && end < 2 && !files->dialect.bipartite;
         end++) {
        const char *name =
            columns[end] && columns[end] <= names->count ? names->items[columns[end] - 1] : "";
        done = es_names_add(&files->stream.end_fields, name, strlen(name), error);
    }
    return done;
}

static es_file_reader *open_text(file_stream *files, es_error *error) {
    const es_input_settings *settings = files->mapping.settings;
    es_table_sample sample = {0};
    es_dialect found = {0};
    const bool done =
        es_table_sample_read(&sample, files->lines, error) &&
        es_detect_dialect(&found, &sample, &files->dialect, &files->notes, settings, error);
    es_table_sample_release(&sample);
    const bool empty = found.layout == ES_LAYOUT_EDGES && !found.width;
    if (!done || !(empty || check_like_other_parts(files, &found, error))) {
        es_dialect_release(&found);
        return NULL;
    }
    es_dialect *kept = empty ? &files->empty_dialect : &files->dialect;
    es_dialect_release(kept);
    *kept = found;
    files->dialect_file = empty ? files->dialect_file : files->opened;
    files->bipartite |= kept->bipartite;
    if (!empty && !keep_end_fields(files, error)) {
        return NULL;
    }
    return kept->layout == ES_LAYOUT_EDGES
               ? es_table_file_open(files->lines, kept, &files->notes, &files->mapping, error)
               : es_graph_file_open(files->lines, kept, settings, error);
}

static es_file_reader *open_by_format(file_stream *files, es_error *error) {
    const es_input_settings *settings = files->mapping.settings;
    const int64_t format = settings->format;
    const es_reader first = es_byte_source_peek(files->source);
    if (!es_refuse_other_binary(first, files->notes.file, error)) {
        return NULL;
    }
    if (format == ES_FORMAT_AVRO ||
        (format == ES_FORMAT_AUTO && first.left >= 4 && memcmp(first.at, "Obj\1", 4) == 0)) {
        return es_avro_file_open(files->source, &files->mapping, error);
    }
    files->is_json = format == ES_FORMAT_JSON;
    if (format != ES_FORMAT_AUTO && !files->is_json && !es_formats[format]->delimiter) {
        es_fail(error, ES_ERROR_ARGUMENT, "%s is read only from topics", es_formats[format]->title);
        return NULL;
    }
    files->lines = es_lines_open(files->source, &files->notes, settings, error);
    if (!files->lines ||
        (format == ES_FORMAT_AUTO && !settings->layout && !examine_text(files, error))) {
        es_explain_other_json(first, files->notes.file, error);
        return NULL;
    }
    return files->is_json ? es_json_file_open(files->lines, &files->mapping, error)
                          : open_text(files, error);
}

static bool open_reader(file_stream *files, es_error *error) {
    files->notes.file = es_byte_source_name(files->source);
    files->is_json = false;
    files->bipartite = files->mapping.settings->bipartite;
    files->good_before_file = files->good_records;
    files->reader = open_by_format(files, error);
    if (!files->reader) {
        prefix_location(files, error);
    }
    return files->reader != NULL;
}

/* ---- Numbers that were taken for epoch times ---- */

static bool fail_times(const file_stream *files, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM,
                   "the times look like %s, but as epoch times they would begin at %s. Pass "
                   "--time-format %s to read them as what they look like, or --time-format epoch",
                   files->likely_times.kind, es_time_text(files->first_time_ms).text,
                   files->likely_times.format);
}

/* A command that sends events cannot wait for the last of them. */
static bool watch_times(file_stream *files, es_error *error) {
    for (size_t i = 0; !files->times_are_settled && i < es_list_count(&files->events); i++) {
        const int64_t time_ms = files->events.items[i].time_ms;
        if (time_ms == ES_NO_TIME) {
            continue;
        }
        const es_likely_time_format likely = es_likely_time_format_of(time_ms);
        files->first_time_ms = files->likely_times.format ? files->first_time_ms : time_ms;
        files->times_are_settled = !likely.format || (files->likely_times.format &&
                                                      likely.format != files->likely_times.format);
        files->likely_times = files->times_are_settled ? (es_likely_time_format){0} : likely;
        if (files->likely_times.is_date && files->mapping.settings->sends_events) {
            return fail_times(files, error);
        }
    }
    return true;
}

/* Seconds from the start of an experiment can look like years or serial numbers, but would not be
 * put in windows of a day or more. */
static bool judge_times(file_stream *files, es_error *error) {
    const es_input_settings *settings = files->mapping.settings;
    if (!files->likely_times.format || !(settings->needs_time || settings->sends_events)) {
        return true;
    }
    fail_times(files, error);
    if (files->likely_times.is_date || settings->window_ms >= DAY_MS) {
        return false;
    }
    es_note_file(&files->notes, ES_LOG_WARNING, 0, "%s", error->message);
    return true;
}

/* ---- Records ---- */

/* Whether to go on after a record that has failed. */
static bool skip_bad_record(file_stream *files, es_error *error) {
    if (files->is_json && files->good_records == files->good_before_file &&
        (files->mapping.missing_field || !es_is_rejection(error))) {
        es_explain_other_json(es_byte_source_peek(files->source), files->notes.file, error);
    }
    prefix_location(files, error);
    if (!es_is_rejection(error)) {
        return false;
    }
    const es_error cause = *error;
    if (!files->mapping.settings->skip_bad_rows) {
        /* Where not even the first row can be read, the flags are wrong and not the rows. */
        const bool may_help = files->good_records || strstr(cause.message, "--null-values");
        return may_help &&
               es_fail(error, cause.status, "%s. --skip-bad-rows would skip and count such rows",
                       cause.message);
    }
    files->stream.lost_changes += files->mapping.lost_change;
    files->first_failure = files->stream.rejected ? files->first_failure : cause;
    if (++files->stream.rejected <= BAD_ROWS_SHOWN) {
        es_log(files->notes.context, ES_LOG_WARNING, "skipped %s%s", cause.message,
               files->stream.rejected == BAD_ROWS_SHOWN ? ". Further bad rows are only counted"
                                                        : "");
    }
    return true;
}

/* A dump can have a topic's partitions in any order, so here no change is left out. */
static void watch_changes(file_stream *files) {
    const es_change *change = &files->mapping.change;
    if (!es_history_admit(&files->history, change, 0, &files->events)) {
        es_note_file(
            &files->notes, ES_LOG_WARNING, 0,
            "some changes seem to have been sent twice, or are of several partitions. In a file "
            "all of them count; replay reads the topic itself, and leaves repeats out");
    }
    files->findings.differing_snapshots |=
        change->is_incremental && files->history.findings.repeated_rows;
    files->findings.changes++;
    files->findings.change_events += (int64_t)es_list_count(&files->events);
    files->findings.rows +=
        (change->operation == 'r' || change->operation == 'c') - (change->operation == 'd');
}

static es_read_status read_record(file_stream *files, es_error *error) {
    files->events.buffer.size = files->emitted = files->mapping.change_count = 0;
    es_mapping_clear_flags(&files->mapping);
    const es_read_status step =
        files->reader ? files->reader->next(files->reader, &files->events, error) : ES_READ_END;
    if (step == ES_READ_OK && files->mapping.change_count == 1) {
        watch_changes(files);
    }
    return step != ES_READ_OK || ((!files->bipartite ||
                                   es_prefix_sides(&files->events, &files->sided_ids, error)) &&
                                  watch_times(files, error))
               ? step
               : ES_READ_FAILED;
}

static bool check_at_end(file_stream *files, es_error *error) {
    if (files->stream.rejected && !files->good_records) {
        return es_fail(error, ES_ERROR_INPUT, "every row is bad; the first is %s",
                       files->first_failure.message);
    }
    return judge_times(files, error) || es_fail_at(error, "%s", files->notes.file);
}

static es_read_status next_record(file_stream *files, es_error *error) {
    while (true) {
        const es_read_status step = read_record(files, error);
        if (step == ES_READ_OK) {
            files->good_records++;
            return step;
        }
        if (step == ES_READ_FAILED && !skip_bad_record(files, error)) {
            return step;
        }
        if (step == ES_READ_END && files->opened == files->paths.count) {
            return check_at_end(files, error) ? step : ES_READ_FAILED;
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
    es_dialect_release(&files->dialect);
    es_dialect_release(&files->empty_dialect);
    es_names_release(&files->paths);
    es_names_release(&stream->notes);
    es_names_release(&stream->end_fields);
    es_list_release(&files->operands);
    es_list_release(&files->events);
    es_buffer_release(&files->sided_ids);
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
    files->notes = (es_file_notes){context, "", &files->stream.notes};
    files->times_are_settled = !settings->time_field || settings->time_format;
    if (!es_mapping_init(&files->mapping, settings, error)) {
        close_stream(&files->stream);
        return NULL;
    }
    files->mapping.operations = &files->findings.operations;
    files->stream.findings = &files->findings;
    return files;
}

es_event_stream *es_file_stream_open(const es_context *context, const es_input_settings *settings,
                                     const es_names *paths, es_error *error) {
    /* A mistyped last name should not come to light after the other files have been read or sent.
     */
    file_stream *files = new_stream(context, settings, error);
    for (size_t i = 0; files && i < paths->count; i++) {
        const bool listed = es_list_input_files(paths->items[i], &files->paths, error);
        while (es_list_count(&files->operands) < files->paths.count &&
               !files->operands.buffer.failed) {
            es_put_bytes(&files->operands.buffer, &i, sizeof i);
        }
        if (!listed || !es_buffer_check(&files->operands.buffer, error)) {
            close_stream(&files->stream);
            return NULL;
        }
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
