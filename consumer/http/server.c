/* libmicrohttpd's own time-out is for inactivity, which a client that sends a byte now and then
 * never reaches. So each connection is also cut off at a fixed age, and sooner where idle ones
 * would keep a probe from getting in. */
#include "http/server.h"

#include "http/routes.h"
#include "runtime/address.h"
#include "runtime/clock.h"

#include <microhttpd.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

enum { MAX_CONNECTIONS = 64, MAX_AGE_MS = 10000, MAX_AGE_WHEN_FULL_MS = 500, STEP_MS = 100 };

typedef struct connection_slot {
    int socket;
    int64_t opened_ms; /* 0 for a free slot */
} connection_slot;

struct es_server {
    es_service_status *status;
    struct MHD_Daemon *daemon;
    connection_slot slots[MAX_CONNECTIONS];
    size_t connections;
};

static void on_connection(void *argument, struct MHD_Connection *connection, void **state,
                          enum MHD_ConnectionNotificationCode code) {
    es_server *server = argument;
    if (code == MHD_CONNECTION_NOTIFY_CLOSED && *state) {
        *(connection_slot *)*state = (connection_slot){0};
        server->connections--;
    }
    for (size_t i = 0; code == MHD_CONNECTION_NOTIFY_STARTED && i < MAX_CONNECTIONS; i++) {
        if (!server->slots[i].opened_ms) {
            server->slots[i] = (connection_slot){
                MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
                es_now_ms()};
            server->connections++;
            *state = &server->slots[i];
            return;
        }
    }
}

// NOLINTBEGIN(readability-non-const-parameter): the signature is libmicrohttpd's
static enum MHD_Result on_request(void *argument, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *upload, size_t *upload_size, void **state) {
    // NOLINTEND(readability-non-const-parameter)
    static const char *const headers[][2] = {
        {"Allow", "GET, HEAD"},
        {"Cache-Control", "no-store"},
        {"Connection", "close"},
        {"X-Content-Type-Options", "nosniff"},
    };
    (void)version, (void)upload, (void)upload_size, (void)state;
    es_reply reply = es_route(((es_server *)argument)->status, method, path);
    struct MHD_Response *response =
        reply.body.failed ? NULL
                          : MHD_create_response_from_buffer(reply.body.size, reply.body.data,
                                                            MHD_RESPMEM_MUST_COPY);
    es_buffer_release(&reply.body);
    if (!response) {
        return MHD_NO;
    }
    MHD_add_response_header(response, "Content-Type", reply.type);
    for (size_t i = 0; i < ES_COUNT_OF(headers); i++) {
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    }
    const enum MHD_Result result = MHD_queue_response(connection, reply.status, response);
    MHD_destroy_response(response);
    return result;
}

es_server *es_server_open(es_service_status *status, es_error *error) {
    es_address address;
    es_metrics *metrics = &status->metrics;
    es_server *server = es_address_parse(status->config->http.address, &address, error)
                            ? es_allocate(1, sizeof *server, error)
                            : NULL;
    const int listener =
        server ? es_listen(&address, metrics->url, sizeof metrics->url, error) : -1;
    if (listener < 0) {
        free(server);
        return NULL;
    }
    server->status = status;
    server->daemon =
        MHD_start_daemon(MHD_USE_AUTO, 0, NULL, NULL, on_request, server, MHD_OPTION_LISTEN_SOCKET,
                         listener, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
                         MHD_OPTION_NOTIFY_CONNECTION, on_connection, server, MHD_OPTION_END);
    if (!server->daemon) {
        es_fail(error, ES_ERROR_SYSTEM, "cannot start serving %s", metrics->url);
        close(listener);
        free(server);
        return NULL;
    }
    es_log(status->context, ES_LOG_INFO, "serving %s", metrics->url);
    return server;
}

void es_server_run(es_server *server, const atomic_size_t *running) {
    while (atomic_load(running)) {
        MHD_run_wait(server->daemon, STEP_MS);
        const int64_t max_age_ms =
            server->connections == MAX_CONNECTIONS ? MAX_AGE_WHEN_FULL_MS : MAX_AGE_MS;
        const int64_t now_ms = es_now_ms();
        for (const connection_slot *slot = server->slots; slot < server->slots + MAX_CONNECTIONS;
             slot++) {
            if (slot->opened_ms && now_ms - slot->opened_ms >= max_age_ms) {
                shutdown(slot->socket, SHUT_RDWR);
            }
        }
    }
}

void es_server_close(es_server *server) {
    if (server) {
        MHD_stop_daemon(server->daemon);
        free(server);
    }
}
