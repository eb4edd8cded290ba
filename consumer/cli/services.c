/* librdkafka can hang while it closes, so the deadline is kept by a thread that never calls it. */
#include "cli/services.h"

#include "cli/commands.h"
#include "coordinator/coordinator.h"
#include "http/lag_monitor.h"
#include "http/server.h"
#include "kafka/client.h"
#include "runtime/clock.h"
#include "runtime/threads.h"
#include "worker/worker.h"

#include <assert.h>
#include <signal.h>
#include <stdlib.h>

enum { WATCH_MS = 20, MAX_SERVICES = 4, HTTP_THREADS = 2 };

typedef struct runner {
    struct service_group *group;
    es_service *service; /* NULL for the HTTP server and the lag monitor */
    bool is_server;
    pthread_t thread;
    atomic_bool ended;
} runner;

/* On the heap, since threads that miss the deadline go on using it. */
typedef struct service_group {
    es_context *context;
    es_config config; /* a shallow copy */
    es_service_status status;
    es_server *server; /* NULL without --http */
    runner runners[MAX_SERVICES + HTTP_THREADS];
    size_t count;
    atomic_size_t running; /* services */
} service_group;

static sigset_t stop_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    return signals;
}

void es_block_stop_signals(void) {
    const sigset_t signals = stop_signals();
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
}

static void *run(void *argument) {
    runner *self = argument;
    if (self->service) {
        self->service(self->group->context, &self->group->config);
        atomic_fetch_sub(&self->group->running, 1);
    } else if (self->is_server) {
        es_server_run(self->group->server, &self->group->running);
    } else {
        es_lag_monitor_run(&self->group->status);
    }
    atomic_store(&self->ended, true);
    return NULL;
}

/* False where the deadline, or a second signal, comes first. */
static bool await_end(es_context *context, int64_t timeout_ms, runner *runners, size_t count) {
    const sigset_t signals = stop_signals();
    const struct timespec step = es_timespec(WATCH_MS);
    int64_t deadline_ms = INT64_MAX;
    for (size_t ended = 0; ended < count;) {
        if (atomic_load(&runners[ended].ended)) {
            ended++;
            continue;
        }
        const int received = sigtimedwait(&signals, NULL, &step);
        if (es_now_ms() >= deadline_ms || (received == SIGINT && es_stopping(context))) {
            return false;
        }
        if (received > 0) {
            es_log(context, ES_LOG_INFO, "stopping");
            es_stop(context);
        }
        if (es_stopping(context) && deadline_ms == INT64_MAX) {
            deadline_ms = es_now_ms() + timeout_ms;
        }
    }
    return true;
}

static bool open_monitoring(service_group *group, es_error *error) {
    size_t workers = 0;
    size_t coordinators = 0;
    for (size_t i = 0; i < group->count; i++) {
        workers += group->runners[i].service == es_worker_run;
        coordinators += group->runners[i].service == es_coordinator_run;
    }
    group->runners[group->count++] = (runner){group};
    if (!es_service_status_init(&group->status, group->context, &group->config, workers,
                                coordinators, error)) {
        return false;
    }
    if (!group->config.http.address) {
        return true;
    }
    group->runners[group->count++] = (runner){group, .is_server = true};
    group->server = es_server_open(&group->status, error);
    return group->server != NULL;
}

static void free_group(service_group *group) {
    es_server_close(group->server);
    if (group->context->metrics) {
        es_service_status_release(&group->status);
    }
    free(group);
}

bool es_run_services(es_context *context, const es_config *config, es_service *const *services,
                     size_t count, es_error *error) {
    assert(count <= MAX_SERVICES);
    service_group *group = es_allocate(1, sizeof *group, error);
    if (!group) {
        return false;
    }
    group->context = context;
    group->config = *config;
    for (; group->count < count; group->count++) {
        group->runners[group->count] = (runner){group, services[group->count]};
    }
    group->running = count;
    if (!open_monitoring(group, error)) {
        free_group(group);
        return false;
    }
    size_t started = 0;
    for (; started < group->count; started++) {
        if (!es_thread_start(&group->runners[started].thread, run, &group->runners[started],
                             error)) {
            es_stop_for(context, error);
            break;
        }
    }
    if (!await_end(context, config->job.shutdown_timeout_ms, group->runners, started)) {
        es_log(context, ES_LOG_WARNING,
               "leaving without a clean end; nothing that was counted is lost or will count twice");
        for (size_t i = 0; i < started; i++) {
            pthread_detach(group->runners[i].thread);
        }
        context->abandoned = group;
    } else {
        for (size_t i = 0; i < started; i++) {
            pthread_join(group->runners[i].thread, NULL);
        }
        free_group(group);
    }
    return !atomic_load(&context->failed);
}

static bool serve(es_context *context, const es_config *config, es_service *const *services,
                  size_t count, es_error *error) {
    es_block_stop_signals();
    return es_check_properties(context, &config->kafka, error) &&
           es_run_services(context, config, services, count, error);
}

bool es_command_worker(es_context *context, const es_config *config, es_error *error) {
    return serve(context, config, (es_service *[]){es_worker_run}, 1, error);
}

bool es_command_coordinator(es_context *context, const es_config *config, es_error *error) {
    return serve(context, config, (es_service *[]){es_coordinator_run}, 1, error);
}

bool es_command_run(es_context *context, const es_config *config, es_error *error) {
    return serve(context, config, (es_service *[]){es_worker_run, es_coordinator_run}, 2, error);
}
