/* A worker, as its jobs share it: counting records, saving partitions, following the group.
 */
#pragma once

#include "input/messages/decoder.h"
#include "kafka/group_member.h"
#include "worker/catch_up_stats.h"
#include "worker/partition.h"
#include "worker/publisher.h"

typedef struct es_worker {
    es_context *context;
    const es_config *config;
    es_state_topic store;
    es_member *member;
    es_updater *updater;
    es_publisher *publisher;
    es_decoder *decoder;
    es_names fitting_topics; /* which the settings have been seen to fit */
    size_t unprobed_rejections;
    es_retry retry;
    /* They stay through a revocation, since most come straight back. */
    ES_LIST(es_partition) partitions;
    bool assigned;     /* the group has given them to this worker */
    bool must_resume;  /* some have to be checked against their log, or restored again */
    bool task_is_out;  /* the publisher has one */
    int64_t waited_us; /* for the updater, in all */
    es_throttle throttle;
    es_catch_up catch_up;
    int64_t rejection_logged_ms;
    int64_t reported_ms;
    bool reported_ready;
} es_worker;

es_partition *es_worker_find(const es_worker *worker, const char *topic, int32_t partition);

/* Adds what has arrived to the partitions' sketches and positions. */
bool es_worker_count(es_worker *worker, const es_poll *poll, es_error *error);

/* Hands the partition's pending batch to the updater. If the sketch is lent, the edges wait on,
 * unless they are too many. */
bool es_worker_flush(es_worker *worker, es_partition *partition, es_error *error);
/* Takes back all sketches from the other threads. */
bool es_worker_reclaim(es_worker *worker, es_error *error);

/* Brings the metrics up to date, now and then. */
bool es_worker_update_metrics(es_worker *worker, es_error *error);

/* Takes the publisher's result, and hands it the next task that is due. It waits only for
 * a partition that is overloaded. */
bool es_worker_schedule(es_worker *worker, es_error *error);
/* Writes every unsaved partition. `saved` says whether that was done by the deadline. */
bool es_worker_save_all(es_worker *worker, int64_t deadline_ms, bool *saved, es_error *error);
/* Waits until the publisher is idle, so that the store is free. False if the command stops first.
 */
bool es_worker_await_store(es_worker *worker);
