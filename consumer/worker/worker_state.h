/* What the three files of a worker's polling thread share: consume.c counts records, flush.c hands
 * rounds to the writer, and worker.c follows the group. */
#pragma once

#include "kafka/group_member.h"
#include "worker/writer.h"

/* A catch-up lasts from a first record until every partition is at its end. */
typedef struct es_catch_up {
    int64_t began_us; /* 0 between two */
    int64_t last_us;  /* when the last record was counted */
    int64_t events;
    int64_t held_up_us; /* how long polling has waited for the writer */
    int64_t longest_hold_us;
    int64_t writing_cpu_us;
} es_catch_up;

typedef struct es_worker {
    es_context *context;
    const es_config *config;
    es_state_topic state;
    es_member *member;
    es_updater *updater;
    es_writer *writer;
    es_decoder *decoder;
    es_names checked_topics; /* whose messages the settings have been seen to fit */
    size_t unchecked_rejections;
    es_retry retry;
    es_partitions partitions; /* they stay through a revocation, since most come straight back */
    bool assigned;            /* the group has given them to this worker */
    bool must_resume;         /* some have to be checked against their log, or restored again */
    bool round_is_out;        /* the writer has one */
    es_schedule schedule;
    es_catch_up catch_up;
    int64_t rejection_logged_ms;
    int64_t metrics_updated_ms;
    bool reported_ready;
} es_worker;

es_partition *es_worker_find(const es_worker *worker, const char *topic, int32_t partition);
/* Adds what has been polled to the partitions. */
bool es_worker_consume(es_worker *worker, const es_poll *poll, es_error *error);

/* Takes the writer's results, and hands it the next round if one is due. It waits only where the
 * memory is used up. */
bool es_worker_flush_if_due(es_worker *worker, es_error *error);
/* Writes every unsaved partition. `saved` says whether that was done by the deadline. */
bool es_worker_flush_all(es_worker *worker, int64_t deadline_ms, bool *saved, es_error *error);
/* Waits until the writer and the updater are idle. False if the command stops first. */
bool es_worker_await_idle(es_worker *worker, es_error *error);
