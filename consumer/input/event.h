/* Edge events, and streams of them. */
#pragma once

#include "runtime/list.h"
#include "runtime/names.h"

#define ES_NO_TIME INT64_MIN
/* Either way from 1970, for a time that places an event: about 35,000 years. */
#define ES_MAX_TIME_MS (INT64_C(1) << 50)

enum {
    ES_MAX_RECORD_BYTES = 16 << 20, /* a message, a line or a row */
    ES_MAX_NESTING = 100,
};

/* Within the library's limits. Its texts last until the next record is read. */
typedef struct es_event {
    es_id src;
    es_id dst;
    int64_t delta;
    int64_t time_ms;
} es_event;

typedef ES_LIST(es_event) es_events;

/* Whether a failure to read a record is that record's own fault. */
static inline bool es_is_rejection(const es_error *error) {
    return error->status == ES_ERROR_INPUT || error->status == ES_ERROR_LIMIT;
}

typedef enum es_read_status { ES_READ_FAILED, ES_READ_OK, ES_READ_END } es_read_status;

/* A batch that is being filled. */
typedef struct es_batch_builder {
    es_batch *batch;
    size_t remaining; /* how many more events it takes */
    size_t id_bytes;  /* of the ids that were added as text */
} es_batch_builder;

static inline bool es_batch_builder_add(es_batch_builder *builder, es_id src, es_id dst,
                                        int64_t delta, es_error *error) {
    builder->remaining--;
    builder->id_bytes += src.length + dst.length;
    return es_batch_add(builder->batch, src, dst, delta, error);
}

/* The first member of each kind of stream. */
typedef struct es_event_stream es_event_stream;

struct es_event_stream {
    es_read_status (*next)(es_event_stream *stream, es_event *event, es_error *error);
    /* How much has been read, from 0 to 1; negative where the end is not known. */
    double (*fraction_read)(const es_event_stream *stream);
    void (*close)(es_event_stream *stream);
    int64_t rejected;     /* bad rows that were skipped */
    int64_t skipped;      /* records that change no edge */
    int64_t lost_changes; /* among the rejected: those that changed the graph without saying how */
    const struct es_findings *findings; /* in its records; or NULL */
    es_names notes;                     /* on what was guessed, each without its full stop */
    es_names end_fields; /* the names of the source's and the target's columns, where known */
    /* The fast path: adds the next events straight to a batch, for as long as they are simple rows
     * without a time, which may be none. `next` goes on from there. NULL where there is none. */
    bool (*fill_batch)(es_event_stream *stream, es_batch_builder *builder, es_error *error);
};

static inline void es_event_stream_close(es_event_stream *stream) {
    if (stream) {
        stream->close(stream);
    }
}
