/* The coordinator of a job with windows: it publishes those that have changed or become final, in
 * order, and then lets the panes expire that no window needs any more. */
#pragma once

#include "base/json.h"
#include "coordinator/running_sum.h"

/* Takes over the report and its coverage. Without `sent`, this coordinator is not sure to lead. */
typedef bool es_report_sender(void *context, json_t *report, json_t *coverage, bool *sent,
                              es_error *error);

typedef struct es_window_publisher {
    es_running_sum *sum;
    es_published_windows published;
    /* The windows before this one are published as final, and have had so many events. */
    int64_t done_before;
    int64_t done_events; /* negative where that is not known */
    es_report_sender *send;
    void *context;
    bool cut_short;   /* the last round was, and the next should not wait */
    bool had_backlog; /* the last report may have said that more are to come */
} es_window_publisher;

es_window_publisher es_window_publisher_of(es_running_sum *sum, es_report_sender *send,
                                           void *context);
/* Leaves it as new. */
void es_window_publisher_reset(es_window_publisher *publisher);

/* With `news`, the current window is published even if it has not changed. `finished` says that all
 * that was due has gone out. `last_report` may be NULL. */
bool es_window_publisher_round(es_window_publisher *publisher, const json_t *last_report, bool news,
                               bool *finished, es_error *error);
