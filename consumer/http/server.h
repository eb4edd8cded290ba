/* The HTTP server: one thread, a limited number of connections, and one request to each. */
#pragma once

#include "http/service_status.h"

typedef struct es_server es_server;

/* Listens at the address of the settings, and stores the URL with the metrics. */
es_server *es_server_open(es_service_status *status, es_error *error);
/* Answers for as long as any service is running, and so also while they stop. */
void es_server_run(es_server *server, const atomic_size_t *running);
void es_server_close(es_server *server);
