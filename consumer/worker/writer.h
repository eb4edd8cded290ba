/* The worker's thread that does all of its writing, so that polling does not wait for that.
 *
 * It takes one round at a time. Whatever was rejected before a round was handed over is
 * acknowledged before the round begins. While it is idle, the worker's own thread may use the state
 * topic. */
#pragma once

#include "worker/schedule.h"
#include "worker/write_round.h"

typedef struct es_writer es_writer;

/* It waits out outages. Any other failure stops the command. */
es_writer *es_writer_start(es_context *context, es_state_topic *state, es_updater *updater,
                           es_error *error);
/* Gives up on what is left, once the call to the brokers that is under way returns. */
void es_writer_free(es_writer *writer);

/* Waits while too many rejected messages are already waiting. */
bool es_writer_reject(es_writer *writer, const es_record *record, const char *reason,
                      es_error *error);

/* Takes over the round. Only after the one before it has been collected. */
void es_writer_submit(es_writer *writer, const es_write_round *round);
/* Waits up to `timeout_ms` for the round to end, and gives it back. */
bool es_writer_collect(es_writer *writer, int64_t timeout_ms, es_write_round *round,
                       es_round_cost *cost);
/* Waits up to `timeout_ms` for it to have nothing to do. */
bool es_writer_await_idle(es_writer *writer, int64_t timeout_ms);
