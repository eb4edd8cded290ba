#include "worker/writer.h"

#include "runtime/clock.h"
#include "runtime/threads.h"
#include "worker/rejected_messages.h"

#include <stdlib.h>

enum { MAX_WAITING_REJECT_BYTES = 8 << 20, WAIT_STEP_MS = 100 };

typedef enum round_state { NO_ROUND, SUBMITTED, FINISHED } round_state;

struct es_writer {
    es_context *context;
    es_state_topic *state;
    es_client *peek_client;
    es_updater *updater;
    pthread_t thread;
    atomic_bool quitting;
    es_monitor monitor; /* over all below */
    es_rejects rejects;
    es_write_round round;
    uint64_t ticket; /* the updater's, after which the round's panes are complete */
    es_round_cost cost;
    round_state round_state;
    bool busy;
};

static bool write_all(es_writer *writer, es_rejects *rejects, es_write_round *round) {
    es_retry retry = {.activity = "write the job's state"};
    es_state_topic *state = writer->state;
    es_error error;
    while (!atomic_load(&writer->quitting)) {
        if (es_rejects_send(rejects, writer->context, state->config->job.rejected_topic,
                            state->producer, &error)) {
            es_buffer_release(&rejects->bytes);
            if (!round || (es_updater_await(writer->updater, writer->ticket, &error) &&
                           es_write_round_run(round, state, writer->peek_client, &error))) {
                es_retry_succeeded(writer->context, &retry);
                return true;
            }
        }
        if (!es_retry_wait(writer->context, &retry, &error)) {
            es_stop_for(writer->context, &error);
            break;
        }
    }
    es_buffer_release(&rejects->bytes);
    return false;
}

static bool has_work(const es_writer *writer) {
    return writer->round_state == SUBMITTED || writer->rejects.bytes.size;
}

/* After a failure it ends while still busy, so that no later segment passes what was not sent. */
static void *run(void *argument) {
    es_writer *writer = argument;
    es_monitor_enter(&writer->monitor);
    while (!atomic_load(&writer->quitting)) {
        if (!has_work(writer)) {
            es_monitor_wait(&writer->monitor);
            continue;
        }
        es_rejects rejects = writer->rejects;
        es_write_round *round = writer->round_state == SUBMITTED ? &writer->round : NULL;
        writer->rejects = (es_rejects){0};
        writer->busy = true;
        es_monitor_signal(&writer->monitor);
        es_monitor_leave(&writer->monitor);

        const es_round_cost before = {es_now_ms(), es_thread_cpu_us(),
                                      writer->state->written_bytes};
        const bool done = write_all(writer, &rejects, round);

        es_monitor_enter(&writer->monitor);
        if (!done) {
            break;
        }
        if (round) {
            writer->cost = (es_round_cost){before.began_ms, es_thread_cpu_us() - before.cpu_us,
                                           writer->state->written_bytes - before.bytes};
            writer->round_state = FINISHED;
        }
        writer->busy = false;
        es_monitor_signal(&writer->monitor);
    }
    es_monitor_leave(&writer->monitor);
    return NULL;
}

static void destroy(es_writer *writer) {
    es_updater_await(writer->updater, writer->ticket, NULL);
    es_write_round_release(&writer->round);
    es_buffer_release(&writer->rejects.bytes);
    es_client_free(writer->peek_client);
    es_monitor_release(&writer->monitor);
    free(writer);
}

es_writer *es_writer_start(es_context *context, es_state_topic *state, es_updater *updater,
                           es_error *error) {
    es_writer *writer = es_allocate(1, sizeof *writer, error);
    if (!writer) {
        return NULL;
    }
    writer->context = context;
    writer->state = state;
    writer->updater = updater;
    writer->peek_client = es_client_connect_to_peek(context, &state->config->kafka, error);
    es_monitor_init(&writer->monitor);
    if (!writer->peek_client || !es_thread_start(&writer->thread, run, writer, error)) {
        destroy(writer);
        return NULL;
    }
    return writer;
}

void es_writer_free(es_writer *writer) {
    if (writer) {
        es_monitor_enter(&writer->monitor);
        atomic_store(&writer->quitting, true);
        es_monitor_signal(&writer->monitor);
        es_monitor_leave(&writer->monitor);
        pthread_join(writer->thread, NULL);
        destroy(writer);
    }
}

bool es_writer_reject(es_writer *writer, const es_record *record, const char *reason,
                      es_error *error) {
    es_monitor_enter(&writer->monitor);
    while (writer->rejects.bytes.size > MAX_WAITING_REJECT_BYTES && !es_stopping(writer->context)) {
        es_monitor_wait_until(&writer->monitor, es_now_ms() + WAIT_STEP_MS);
    }
    const size_t before = writer->rejects.bytes.size;
    const bool done = es_rejects_add(&writer->rejects, record, reason, error);
    writer->rejects.bytes.size = done ? writer->rejects.bytes.size : before;
    es_monitor_signal(&writer->monitor);
    es_monitor_leave(&writer->monitor);
    return done;
}

void es_writer_submit(es_writer *writer, const es_write_round *round) {
    es_monitor_enter(&writer->monitor);
    writer->round = *round;
    writer->ticket = es_updater_ticket(writer->updater);
    writer->round_state = SUBMITTED;
    es_monitor_signal(&writer->monitor);
    es_monitor_leave(&writer->monitor);
}

bool es_writer_collect(es_writer *writer, int64_t timeout_ms, es_write_round *round,
                       es_round_cost *cost) {
    const int64_t deadline_ms = es_now_ms() + timeout_ms;
    es_monitor_enter(&writer->monitor);
    while (writer->round_state == SUBMITTED &&
           es_monitor_wait_until(&writer->monitor, deadline_ms)) {
    }
    const bool finished = writer->round_state == FINISHED;
    if (finished) {
        *round = writer->round;
        *cost = writer->cost;
        writer->round = (es_write_round){0};
        writer->round_state = NO_ROUND;
    }
    es_monitor_leave(&writer->monitor);
    return finished;
}

bool es_writer_await_idle(es_writer *writer, int64_t timeout_ms) {
    const int64_t deadline_ms = es_now_ms() + timeout_ms;
    es_monitor_enter(&writer->monitor);
    while ((writer->busy || has_work(writer)) &&
           es_monitor_wait_until(&writer->monitor, deadline_ms)) {
    }
    const bool idle = !writer->busy && !has_work(writer);
    es_monitor_leave(&writer->monitor);
    return idle;
}
