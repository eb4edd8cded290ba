/* Finds a job's latest report near the end of the output topic, and then follows the topic. */
#include "report/report_reader.h"

#include "report/offsets.h"
#include "report/report_encoding.h"

enum { LOOK_BACK_RECORDS = 4 };

typedef struct scan_state {
    es_report_reader *reader;
    int64_t end;
    bool silent;
} scan_state;

es_report_reader es_report_reader_of(es_client *client, const es_job_settings *job) {
    return (es_report_reader){
        .client = client, .topic = job->output_topic, .job = job->name, .next_offset = -1};
}

void es_report_reader_release(es_report_reader *reader) {
    json_decref(reader->latest);
    reader->latest = NULL;
}

/* A key is the job's name, and for a window a slash and its start. */
static bool is_of_job(es_bytes key, const char *job) {
    const size_t length = strlen(job);
    return key.size >= length && memcmp(key.data, job, length) == 0 &&
           (key.size == length || key.data[length] == '/');
}

static bool take_report(void *context, const es_record *record) {
    const scan_state *state = context;
    es_report_reader *reader = state->reader;
    /* Jobs can share an output topic. */
    if (record->key.data && !is_of_job(record->key, reader->job)) {
        return record->offset + 1 < state->end;
    }
    json_t *report = es_report_decode(es_report_schemas, record->value.data, record->value.size);
    reader->regressed = !report || es_report_regresses(report, reader->latest);
    if (reader->regressed) {
        json_decref(report);
        return record->offset + 1 < state->end;
    }
    json_decref(reader->latest);
    reader->latest = report;
    return (state->silent || !reader->on_report || reader->on_report(reader->context, report)) &&
           record->offset + 1 < state->end;
}

/* Looks further and further back, until there is a report or nothing more to look at. */
static bool read_latest(es_report_reader *reader, es_offset_range span, es_error *error) {
    scan_state state = {reader, span.end, true};
    int64_t from = span.end;
    for (int64_t back = LOOK_BACK_RECORDS; !reader->latest && from > span.start; back *= 4) {
        from = span.end - span.start > back ? span.end - back : span.start;
        es_partition_offset place = {reader->topic, 0, from};
        if (!es_scan(reader->client, &place, take_report, &state, error)) {
            es_report_reader_release(reader);
            return false;
        }
    }
    reader->next_offset = span.end;
    if (reader->latest && reader->on_report) {
        reader->on_report(reader->context, reader->latest);
    }
    return true;
}

bool es_report_reader_read(es_report_reader *reader, es_error *error) {
    es_offset_range span;
    if (!es_partition_range(reader->client, reader->topic, 0, &span, error)) {
        return false;
    }
    if (reader->next_offset < span.start || reader->next_offset > span.end) {
        es_report_reader_release(reader);
        return read_latest(reader, span, error);
    }
    scan_state state = {reader, span.end, false};
    es_partition_offset place = {reader->topic, 0, reader->next_offset};
    const bool done =
        place.offset == span.end || es_scan(reader->client, &place, take_report, &state, error);
    reader->next_offset = place.offset;
    return done;
}

void es_report_reader_note_written(es_report_reader *reader, json_t *report, int64_t offset) {
    if (offset >= 0 && offset == reader->next_offset) {
        json_decref(reader->latest);
        reader->latest = json_incref(report);
        reader->regressed = false;
        reader->next_offset++;
    }
}
