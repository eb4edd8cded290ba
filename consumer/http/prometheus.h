/* The answer to /metrics. */
#pragma once

#include "http/service_status.h"

/* Prometheus's text format. Called with the service status's lock. */
void es_prometheus_write(const es_service_status *status, int64_t now_ms, es_buffer *out);
