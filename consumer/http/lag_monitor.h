/* The thread that reads the partitions' ends and the reports, for the service status. */
#pragma once

#include "http/service_status.h"

/* Keeps the service status up to date until the command stops. It never makes the command fail. */
void es_lag_monitor_run(es_service_status *status);
