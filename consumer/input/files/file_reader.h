/* A reader of one file in one format. */
#pragma once

#include "input/files/table_dialect.h"
#include "input/mapping/mapping.h"

typedef struct es_file_reader es_file_reader;

/* The first member of each kind of reader. */
struct es_file_reader {
    /* Appends the events of the next record, which may be none. After a failure with ES_ERROR_INPUT
     * or ES_ERROR_LIMIT, which is about that record, the reader can go on to the next. */
    es_read_status (*next)(es_file_reader *reader, es_events *events, es_error *error);
    void (*close)(es_file_reader *reader);
    const char *unit; /* "line" or "record" */
    int64_t position; /* the number of the one at which the last record began */
    /* As in es_event_stream, with one event for each record; or NULL. */
    bool (*fill_batch)(es_file_reader *reader, es_batch_builder *builder, es_error *error);
};

/* What they are given must outlive them. */
es_file_reader *es_table_file_open(es_lines *lines, const es_dialect *dialect, es_file_notes *notes,
                                   const es_mapping *mapping, es_error *error);
es_file_reader *es_json_file_open(es_lines *lines, es_mapping *mapping, es_error *error);
es_file_reader *es_avro_file_open(es_byte_source *source, es_mapping *mapping, es_error *error);
