/* Batches that are filled one after the other, and applied in that order to each share of a sum.
 * Filling and the shares run at the same time, so the outcome is the same on any number of threads.
 */
#pragma once

#include "input/event.h"

enum { ES_MOST_SHARES = 4 };

typedef struct es_pipeline {
    /* Fills an empty batch; ES_READ_OK if more may follow. What it has added before the end or a
     * failure is still applied. Calls come from any thread, but one at a time. */
    es_read_status (*fill)(void *argument, es_batch *batch, es_error *error);
    bool (*apply)(void *argument, const es_batch *batch, size_t share, size_t shares,
                  es_error *error);
    void *argument;
    size_t most_shares; /* from 1 to ES_MOST_SHARES */
} es_pipeline;

/* Uses up to `threads`, the caller's among them. A failure to apply is reported rather than one to
 * fill, which lies later in the input. */
bool es_pipeline_run(const es_pipeline *pipeline, size_t threads, es_error *error);
