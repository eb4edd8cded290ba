/* Reading reports from a job's output topic. */
#pragma once

#include "base/json.h"
#include "kafka/client.h"

typedef struct es_report_reader {
    es_client *client;
    const char *topic;
    const char *job;
    int64_t next_offset; /* -1 before the first read, which starts near the end */
    json_t *latest;      /* NULL until there is one */
    /* Called for each new report, where it is not NULL. False stops the reading. */
    bool (*on_report)(void *context, const json_t *report);
    void *context;
    bool regressed; /* the last report on the topic goes back behind `latest` */
} es_report_reader;

es_report_reader es_report_reader_of(es_client *client, const es_job_settings *job);
void es_report_reader_release(es_report_reader *reader);

/* Reads up to the topic's end. Records that are not reports, or that go backwards, are passed over.
 */
bool es_report_reader_read(es_report_reader *reader, es_error *error);
/* Saves reading back a report that the caller has just written at this offset. */
void es_report_reader_note_written(es_report_reader *reader, json_t *report, int64_t offset);
