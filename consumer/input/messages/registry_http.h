/* JSON over HTTP to the registry, on libcurl. Its credentials never appear in a message. */
#pragma once

#include "base/json.h"
#include "config/settings.h"
#include "runtime/context.h"

typedef struct es_registry_http es_registry_http;

es_registry_http *es_registry_http_new(const es_context *context,
                                       const es_registry_settings *settings, es_error *error);
void es_registry_http_free(es_registry_http *http);

typedef struct es_registry_response {
    long status;
    json_t *body; /* the caller's; NULL where it is not JSON */
} es_registry_response;

/* A GET, or a POST where there is a body. Each of the addresses is tried, twice. A reply that says
 * to come back later, or that refuses the credentials, is a failure. */
bool es_registry_http_request(es_registry_http *http, const char *path, const char *body,
                              es_registry_response *response, es_error *error);
/* The address last tried. */
const char *es_registry_http_address(const es_registry_http *http);
