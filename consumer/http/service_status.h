/* The state that the HTTP server reports. The lag monitor keeps it up to date, with a connection of
 * its own, so that it stays true while a worker or a coordinator is stuck. */
#pragma once

#include "base/json.h"
#include "config/config.h"
#include "http/partition_lag.h"

typedef struct es_service_status {
    es_context *context;
    const es_config *config;
    size_t workers; /* in this process */
    size_t coordinators;
    int64_t started_epoch_ms;
    es_metrics metrics;

    pthread_mutex_t lock; /* over all below */
    es_lags reading;      /* the workers' partitions */
    es_lags reported;     /* all partitions, as the last report has them */
    json_t *report;       /* NULL until there is one */
    json_t *history;
    int64_t answered_ms;   /* when the brokers last answered */
    es_error broker_error; /* why they have not answered since */
    int64_t ready_ms;      /* when the process last was ready, or came closer to that */
} es_service_status;

/* Also gives the context its metrics. */
bool es_service_status_init(es_service_status *status, es_context *context, const es_config *config,
                            size_t workers, size_t coordinators, es_error *error);
void es_service_status_release(es_service_status *status);
/* Whether all services have joined their groups, have restored what they were given, and are not
 * stopping. */
bool es_service_status_is_ready(const es_service_status *status);

/* These are called with the lock. Those that give JSON give NULL for lack of memory. */

void es_service_status_add_report(es_service_status *status, const json_t *report);
/* After how long one of these lags is stalled. For `reported` it allows for the publish interval.
 */
int64_t es_service_status_stall_timeout_ms(const es_service_status *status, const es_lags *lags);
/* Appends a sentence for each partition that an open transaction has held up for too long. */
json_t *es_service_status_open_transactions(const es_service_status *status, json_t *problems,
                                            int64_t now_ms);
/* A sentence for each reason why the process is not healthy. */
json_t *es_service_status_problems(const es_service_status *status, int64_t now_ms);
/* What the page shows. */
json_t *es_service_status_view(const es_service_status *status, int64_t now_ms);
