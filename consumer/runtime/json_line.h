/* JSON for logs, terminals and HTTP replies. */
#pragma once

#include "base/bytes.h"
#include "base/json.h"

/* Appends one line of JSON in which nothing can steer a terminal. */
bool es_put_json_line(es_buffer *out, const json_t *json, es_error *error);
