/* The worker service. */
#pragma once

#include "runtime/context.h"

/* Takes part in the job as a worker until the command stops. A failure stops the command. */
void es_worker_run(es_context *context);
