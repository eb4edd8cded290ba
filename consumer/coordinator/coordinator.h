/* The coordinator service. */
#pragma once

#include "config/config.h"

/* Stands for election as the job's coordinator, and publishes while it leads, until the command
 * stops. A failure stops the command. */
void es_coordinator_run(es_context *context, const es_config *config);
