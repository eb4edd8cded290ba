#pragma once

#include "http/service_status.h"

/* Prometheus's text format. Called with the outlook's lock. */
void es_metrics_write(const es_outlook *outlook, int64_t now_ms, es_buffer *out);
