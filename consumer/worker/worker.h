/* The worker service. */
#pragma once

#include "config/config.h"

/* Takes part in the job as a worker until the command stops. A failure stops the command. */
void es_worker_run(es_context *context, const es_config *config);
