/* Running workers and coordinators, each in a thread, until a signal or a failure stops them. */
#pragma once

#include "runtime/context.h"

typedef void es_service(es_context *context);

/* Call it before any thread is started: SIGINT and SIGTERM then wait for es_run_services. */
void es_block_stop_signals(void);

/* Runs up to four, and the HTTP server if it is asked for. Returns once all have ended, or the
 * shutdown deadline has passed. False if one failed. */
bool es_run_services(es_context *context, es_service *const *services, size_t count,
                     es_error *error);
