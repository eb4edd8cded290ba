/* All that the HTTP server tells. The lookout keeps it up to date, with a connection of its own, so
 * that it stays true while a worker or a coordinator is stuck. */
#pragma once

#include "base/json.h"
#include "runtime/context.h"
#include "http/partition_lag.h"

typedef struct es_outlook {
    es_context *context;
    size_t workers; /* in this process */
    size_t coordinators;
    int64_t started_epoch_ms;
    es_board board;

    pthread_mutex_t lock; /* over all below */
    es_lags reading;      /* the workers' partitions */
    es_lags reported;     /* all partitions, as the last report has them */
    json_t *report;       /* NULL until there is one */
    json_t *history;
    int64_t answered_ms; /* when the brokers last did */
    es_error silence;    /* why they have not since */
    int64_t ready_ms;    /* when the process last was ready, or came closer to that */
} es_outlook;

/* Also gives the context its board. */
bool es_outlook_init(es_outlook *outlook, es_context *context, size_t workers, size_t coordinators,
                     es_error *error);
void es_outlook_release(es_outlook *outlook);
/* Whether all services have joined their groups, have restored what they were given, and are not
 * stopping. */
bool es_outlook_is_ready(const es_outlook *outlook);

/* These are called with the lock. Those that give JSON give NULL for lack of memory. */

void es_outlook_add_report(es_outlook *outlook, const json_t *report);
/* For one of `reported`, a report is given the time that it takes to come. */
int64_t es_outlook_patience_ms(const es_outlook *outlook, const es_lags *lags);
/* A sentence for each reason why the process is not healthy. */
json_t *es_outlook_problems(const es_outlook *outlook, int64_t now_ms);
/* What the page shows. */
json_t *es_outlook_view(const es_outlook *outlook, int64_t now_ms);
