/* The coordinator of a job with windows: it publishes those that have changed or become final, in
 * order, and then removes the panes that no window needs any more. */
#pragma once

#include "coordinator/pane_cache.h"
#include "coordinator/published_windows.h"

/* Takes over the coverage. Without `sent`, this coordinator is not sure to lead. */
typedef bool es_report_sender(void *context, const es_sketch *sum, json_t *coverage, bool *sent,
                              es_error *error);

typedef struct es_window_publisher {
    es_pane_cache cache;
    es_published_windows published;
    /* The windows before this one are published as final, and have had so many events. */
    int64_t done_before;
    int64_t done_events; /* negative where that is not known */
    es_report_sender *send;
    void *context;
    bool in_backlog;  /* the last round was cut short, and the next should not wait */
    bool had_backlog; /* the last report may have said that more are to come */
} es_window_publisher;

es_window_publisher es_window_publisher_of(es_state_topic *store, es_latest_snapshots *latest,
                                           es_report_sender *send, void *context);
/* Leaves them as new. */
void es_window_publisher_reset(es_window_publisher *windows);

/* With `news`, the current window is published even if it has not changed. `finished` says that all
 * that was due has gone out. */
bool es_window_publisher_round(es_window_publisher *windows, const json_t *coverage, bool news,
                               bool *finished, es_error *error);
