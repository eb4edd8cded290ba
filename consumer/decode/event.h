/* A stream of edge events, from files or from the generator. */
#pragma once

#include "base/error.h"

typedef struct es_event {
    es_id src; /* text is valid until the next event is read */
    es_id dst;
    int64_t delta;
} es_event;

typedef enum es_step { ES_STEP_FAILED, ES_STEP_EVENT, ES_STEP_END } es_step;

/* The first member of each kind of stream. Its events are within the library's limits. */
typedef struct es_stream es_stream;

struct es_stream {
    es_step (*next)(es_stream *stream, es_event *event, es_error *error);
    /* How much has been read, from 0 to 1; negative where the end is not known. */
    double (*share_read)(const es_stream *stream);
    void (*close)(es_stream *stream);
};

static inline void es_stream_close(es_stream *stream) {
    if (stream) {
        stream->close(stream);
    }
}
