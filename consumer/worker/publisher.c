#include "worker/publisher.h"

#include "runtime/clock.h"
#include "runtime/threads.h"
#include "worker/log_continuity.h"
#include "worker/rejected_messages.h"

#include <stdlib.h>

enum { MAX_WAITING_REJECT_BYTES = 8 << 20, WAIT_STEP_MS = 100 };

typedef enum task_state { NO_TASK, SUBMITTED, FINISHED } task_state;

struct es_publisher {
    es_context *context;
    es_state_topic *store;
    es_updater *updater;
    pthread_t thread;
    atomic_bool quitting;
    pthread_mutex_t encoding; /* held by whichever thread encodes the task's sketch */
    atomic_bool holds_sketch;

    es_monitor monitor; /* over all below */
    es_rejects rejects;
    es_task task;
    task_state state;
    bool busy;
};

/* A worker reads on from its checkpoint without looking back. If the topic has been replaced in the
 * meantime, the sketch mixes two logs, and this is the last chance to keep it from being stored. */
static bool do_task(es_state_topic *store, es_task *task, es_error *error) {
    es_log_check check;
    if (!es_check_log(store->client, &task->checkpoint, &check, error)) {
        return false;
    }
    const es_input_loss kind = es_find_input_loss(&task->checkpoint, &check);
    if (kind == ES_LOST_TO_TRUNCATION || kind == ES_LOST_WITH_TOPIC) {
        task->result = ES_RESULT_BROKEN;
        return true;
    }
    const es_position *at = &task->position;
    if (!es_state_topic_refresh(store, error)) {
        return false;
    }
    const es_index_entry *furthest =
        es_index_furthest(&store->index, at->topic, at->partition, NULL);
    const bool covered = furthest && es_position_compare(&furthest->manifest.position, at) >= 0;
    task->result = covered || task->snapshot.size ? ES_RESULT_STORED : ES_RESULT_MISSING;
    if (covered) {
        /* Whoever wrote it may not have lived to do this. */
        return es_state_topic_remove_obsolete(store, &furthest->manifest.position, error);
    }
    const es_bytes archive = {task->archive.data, task->archive.size};
    const es_bytes snapshot = {task->snapshot.data, task->snapshot.size};
    return (!archive.size || es_state_topic_archive(store, at, task->archived, archive, error)) &&
           (!snapshot.size || es_state_topic_publish(store, at, snapshot, error));
}

void es_task_release(es_task *task) {
    es_buffer_release(&task->snapshot);
    es_buffer_release(&task->archive);
}

bool es_publisher_holds(const es_publisher *publisher, const es_sketch *sketch) {
    return atomic_load(&publisher->holds_sketch) && publisher->task.sketch == sketch;
}

/* After a failure the sketch is still held, so that the task is not taken for an audit. */
bool es_publisher_reclaim(es_publisher *publisher, es_error *error) {
    pthread_mutex_lock(&publisher->encoding);
    if (atomic_load(&publisher->holds_sketch) &&
        es_updater_await(publisher->updater, publisher->task.ticket, error)) {
        es_buffer *snapshot = &publisher->task.snapshot;
        snapshot->data = es_sketch_encode(publisher->task.sketch, &snapshot->size, error);
        atomic_store(&publisher->holds_sketch, !snapshot->data);
    }
    const bool done = !atomic_load(&publisher->holds_sketch);
    pthread_mutex_unlock(&publisher->encoding);
    return done;
}

static bool work_through(es_publisher *publisher, es_rejects *rejects, es_task *task) {
    es_retry retry = {.activity = "write the job's state"};
    es_error error;
    while (!atomic_load(&publisher->quitting)) {
        if ((!task || es_publisher_reclaim(publisher, &error)) &&
            es_rejects_send(rejects, publisher->context,
                            publisher->store->config->job.rejected_topic,
                            publisher->store->producer, &error)) {
            es_buffer_release(&rejects->bytes);
            if (!task || do_task(publisher->store, task, &error)) {
                es_retry_succeeded(publisher->context, &retry);
                return true;
            }
        }
        if (!es_retry_wait(publisher->context, &retry, &error)) {
            es_stop_for(publisher->context, &error);
            break;
        }
    }
    es_buffer_release(&rejects->bytes);
    return false;
}

static bool has_work(const es_publisher *publisher) {
    return publisher->state == SUBMITTED || publisher->rejects.bytes.size;
}

/* After a failure it ends while still busy, so that no later snapshot passes what was not sent. */
static void *run(void *argument) {
    es_publisher *publisher = argument;
    es_monitor_enter(&publisher->monitor);
    while (!atomic_load(&publisher->quitting)) {
        if (!has_work(publisher)) {
            es_monitor_wait(&publisher->monitor);
            continue;
        }
        es_rejects rejects = publisher->rejects;
        es_task *task = publisher->state == SUBMITTED ? &publisher->task : NULL;
        publisher->rejects = (es_rejects){0};
        publisher->busy = true;
        es_monitor_signal(&publisher->monitor);
        es_monitor_leave(&publisher->monitor);
        const int64_t cpu_us = es_thread_cpu_us();
        const int64_t bytes = publisher->store->written_bytes;
        const bool done = work_through(publisher, &rejects, task);
        if (task) {
            task->cost.cpu_us += es_thread_cpu_us() - cpu_us;
            task->cost.bytes = publisher->store->written_bytes - bytes;
        }
        es_monitor_enter(&publisher->monitor);
        if (!done) {
            break;
        }
        publisher->state = task ? FINISHED : publisher->state;
        publisher->busy = false;
        es_monitor_signal(&publisher->monitor);
    }
    es_monitor_leave(&publisher->monitor);
    return NULL;
}

static void destroy(es_publisher *publisher) {
    es_monitor_release(&publisher->monitor);
    pthread_mutex_destroy(&publisher->encoding);
    es_buffer_release(&publisher->rejects.bytes);
    es_task_release(&publisher->task);
    free(publisher);
}

es_publisher *es_publisher_start(es_context *context, es_state_topic *store, es_updater *updater,
                                 es_error *error) {
    es_publisher *publisher = es_allocate(1, sizeof *publisher, error);
    if (!publisher) {
        return NULL;
    }
    publisher->context = context;
    publisher->store = store;
    publisher->updater = updater;
    es_monitor_init(&publisher->monitor);
    pthread_mutex_init(&publisher->encoding, NULL);
    if (!es_thread_start(&publisher->thread, run, publisher, error)) {
        destroy(publisher);
        return NULL;
    }
    return publisher;
}

void es_publisher_free(es_publisher *publisher) {
    if (publisher) {
        es_monitor_enter(&publisher->monitor);
        atomic_store(&publisher->quitting, true);
        es_monitor_signal(&publisher->monitor);
        es_monitor_leave(&publisher->monitor);
        pthread_join(publisher->thread, NULL);
        destroy(publisher);
    }
}

bool es_publisher_reject(es_publisher *publisher, const es_record *record, const char *reason,
                         es_error *error) {
    es_monitor_enter(&publisher->monitor);
    while (publisher->rejects.bytes.size > MAX_WAITING_REJECT_BYTES &&
           !es_stopping(publisher->context)) {
        es_monitor_wait_until(&publisher->monitor, es_now_ms() + WAIT_STEP_MS);
    }
    const size_t before = publisher->rejects.bytes.size;
    const bool done = es_rejects_add(&publisher->rejects, record, reason, error);
    publisher->rejects.bytes.size = done ? publisher->rejects.bytes.size : before;
    es_monitor_signal(&publisher->monitor);
    es_monitor_leave(&publisher->monitor);
    return done;
}

void es_publisher_submit(es_publisher *publisher, const es_task *task) {
    es_monitor_enter(&publisher->monitor);
    publisher->task = *task;
    atomic_store(&publisher->holds_sketch, task->sketch != NULL);
    publisher->state = SUBMITTED;
    es_monitor_signal(&publisher->monitor);
    es_monitor_leave(&publisher->monitor);
}

bool es_publisher_collect(es_publisher *publisher, int64_t timeout_ms, es_task *task) {
    const int64_t deadline_ms = es_now_ms() + timeout_ms;
    es_monitor_enter(&publisher->monitor);
    while (publisher->state == SUBMITTED &&
           es_monitor_wait_until(&publisher->monitor, deadline_ms)) {
    }
    const bool finished = publisher->state == FINISHED;
    if (finished) {
        es_task_release(&publisher->task);
        publisher->state = NO_TASK;
        *task = publisher->task;
    }
    es_monitor_leave(&publisher->monitor);
    return finished;
}

bool es_publisher_await_idle(es_publisher *publisher, int64_t timeout_ms) {
    const int64_t deadline_ms = es_now_ms() + timeout_ms;
    es_monitor_enter(&publisher->monitor);
    while ((publisher->busy || has_work(publisher)) &&
           es_monitor_wait_until(&publisher->monitor, deadline_ms)) {
    }
    const bool idle = !publisher->busy && !has_work(publisher);
    es_monitor_leave(&publisher->monitor);
    return idle;
}
