#pragma once

#include "runtime/context.h"

/* The demo's producer and commentary. It stops the command once a report has covered everything. */
void es_demo_driver_run(es_context *context);
