/* Running workers and coordinators, each in a thread, until a signal or a failure stops them. */
#pragma once

#include "config/config.h"

typedef void es_service(es_context *context, const es_config *config);

/* Call it before any thread is started: SIGINT and SIGTERM then wait for es_run_services. */
void es_block_stop_signals(void);

/* Runs up to four, and the HTTP server if it is asked for. Returns once all have ended, or the
 * shutdown deadline has passed. False if one failed.
 *
 * The services get a shallow copy of `config`. Where `context->abandoned` is set afterwards, some
 * still run, and what the settings point to must not be freed. */
bool es_run_services(es_context *context, const es_config *config, es_service *const *services,
                     size_t count, es_error *error);
