/* The worker's thread that encodes sketches and does all of its writing, so that polling never
 * waits for that.
 *
 * It takes one task at a time. Whatever was rejected before a task was handed over is acknowledged
 * before the task begins. While it is idle, the worker's own thread may use the store. */
#pragma once

#include "state/state_topic.h"
#include "worker/snapshot_throttle.h"
#include "worker/updater.h"

typedef enum es_task_result {
    ES_RESULT_STORED,  /* the state topic has a snapshot at the position, or past it */
    ES_RESULT_MISSING, /* an audit found none */
    ES_RESULT_BROKEN,  /* the log no longer leads to the checkpoint; nothing was written */
} es_task_result;

typedef struct es_task {
    es_position position;
    es_position checkpoint;
    const es_sketch *sketch; /* lent, to be encoded into `snapshot`; or NULL */
    uint64_t ticket;         /* the updater's, after which the sketch has reached the position */
    /* The task owns both. */
    es_buffer snapshot; /* empty for an audit */
    es_buffer archive;  /* empty unless panes have closed */
    es_pane_range archived;
    es_task_result result;
    es_snapshot_cost cost;
} es_task;

void es_task_release(es_task *task);

typedef struct es_publisher es_publisher;

/* It waits out outages. Any other failure stops the command. */
es_publisher *es_publisher_start(es_context *context, es_state_topic *store, es_updater *updater,
                                 es_error *error);
/* Gives up on what is left, once the call to the brokers that is under way returns. */
void es_publisher_free(es_publisher *publisher);

/* Waits while too many rejected messages are already waiting. */
bool es_publisher_reject(es_publisher *publisher, const es_record *record, const char *reason,
                         es_error *error);
/* Only after the task before it has been collected. */
void es_publisher_submit(es_publisher *publisher, const es_task *task);
/* Whether this is the task's sketch and is yet to be encoded, so that it must stay as it is. For
 * the thread that submits. */
bool es_publisher_holds(const es_publisher *publisher, const es_sketch *sketch);
/* Sees to it that no sketch is held any more, and never waits for the brokers. */
bool es_publisher_reclaim(es_publisher *publisher, es_error *error);
/* Waits up to `timeout_ms` for the task to end, and gives it back with its result. */
bool es_publisher_collect(es_publisher *publisher, int64_t timeout_ms, es_task *task);
/* Waits up to `timeout_ms` for it to have nothing to do. */
bool es_publisher_await_idle(es_publisher *publisher, int64_t timeout_ms);
