/* The coordinator of a job with windows: it publishes those that have changed or become final, in
 * order, and then removes the panes that no window needs any more. */
#pragma once

#include "coordinator/published_windows.h"
#include "coordinator/pane_cache.h"

/* Takes over the coverage. Without `sent`, this coordinator is not sure to lead. */
typedef bool es_report_sender(void *context, const es_sketch *sum, json_t *coverage, bool *sent,
                              es_error *error);

typedef struct es_windows {
    es_volumes volumes;
    es_ledger ledger;
    /* The windows before this one are published as final, and have had so many events. */
    int64_t done_before;
    int64_t done_events; /* negative where that is not known */
    es_report_sender *send;
    void *context;
    bool in_arrears;  /* the last round was cut short, and the next should not wait */
    bool had_backlog; /* the last report may have said that more are to come */
} es_windows;

es_windows es_windows_of(es_store *store, es_holdings *holdings, es_report_sender *send,
                         void *context);
/* Leaves them as new. */
void es_windows_reset(es_windows *windows);

/* With `news`, the current window is published even if it has not changed. `finished` says that all
 * that was due has gone out. */
bool es_windows_round(es_windows *windows, const json_t *coverage, bool news, bool *finished,
                      es_error *error);
