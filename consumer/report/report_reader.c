#include "report/report_reader.h"

#include "report/offsets.h"
#include "report/report_encoding.h"

enum { LOOK_BACK_RECORDS = 4 };

typedef struct reading {
    es_feed *feed;
    int64_t end;
    bool silent;
} reading;

es_feed es_feed_of(es_client *client, const es_config *config) {
    return (es_feed){
        .client = client, .topic = config->output_topic, .job = config->job, .next_offset = -1};
}

void es_feed_release(es_feed *feed) {
    json_decref(feed->latest);
    feed->latest = NULL;
}

/* A key is the job's name, and for a window a slash and its start. */
static bool is_of_job(es_bytes key, const char *job) {
    const size_t length = strlen(job);
    return key.size >= length && memcmp(key.data, job, length) == 0 &&
           (key.size == length || key.data[length] == '/');
}

static bool take_report(void *context, const es_record *record) {
    const reading *state = context;
    es_feed *feed = state->feed;
    /* Jobs can share an output topic. */
    if (record->key.data && !is_of_job(record->key, feed->job)) {
        return record->offset + 1 < state->end;
    }
    json_t *report = es_report_decode(record->value.data, record->value.size);
    feed->overtaken = !report || es_report_regresses(report, feed->latest);
    if (feed->overtaken) {
        json_decref(report);
        return record->offset + 1 < state->end;
    }
    json_decref(feed->latest);
    feed->latest = report;
    return (state->silent || !feed->on_report || feed->on_report(feed->context, report)) &&
           record->offset + 1 < state->end;
}

/* Looks further and further back, until there is a report or nothing more to look at. */
static bool read_latest(es_feed *feed, es_span span, es_error *error) {
    reading state = {feed, span.end, true};
    int64_t from = span.end;
    for (int64_t back = LOOK_BACK_RECORDS; !feed->latest && from > span.start; back *= 4) {
        from = span.end - span.start > back ? span.end - back : span.start;
        es_place place = {feed->topic, 0, from};
        if (!es_scan(feed->client, &place, take_report, &state, error)) {
            es_feed_release(feed);
            return false;
        }
    }
    feed->next_offset = span.end;
    if (feed->latest && feed->on_report) {
        feed->on_report(feed->context, feed->latest);
    }
    return true;
}

bool es_feed_read(es_feed *feed, es_error *error) {
    es_span span;
    if (!es_partition_span(feed->client, feed->topic, 0, &span, error)) {
        return false;
    }
    if (feed->next_offset < span.start || feed->next_offset > span.end) {
        es_feed_release(feed);
        return read_latest(feed, span, error);
    }
    reading state = {feed, span.end, false};
    es_place place = {feed->topic, 0, feed->next_offset};
    const bool done =
        place.offset == span.end || es_scan(feed->client, &place, take_report, &state, error);
    feed->next_offset = place.offset;
    return done;
}

void es_feed_note_written(es_feed *feed, json_t *report, int64_t offset) {
    if (offset >= 0 && offset == feed->next_offset) {
        json_decref(feed->latest);
        feed->latest = json_incref(report);
        feed->overtaken = false;
        feed->next_offset++;
    }
}
