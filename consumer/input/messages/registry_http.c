/* HTTP requests to the schema registry, with authentication, TLS and failover between addresses. */
#include "input/messages/registry_http.h"

#include "input/event.h"

#include <curl/curl.h>
#include <stdio.h>
#include <stdlib.h>

enum { CONNECT_TIMEOUT_MS = 3000, TIMEOUT_MS = 15000, ROUNDS = 2, RETRY_MS = 200 };

struct es_registry_http {
    const es_context *context;
    const es_registry_settings *settings;
    CURL *curl;
    struct curl_slist *headers;
    size_t current; /* of the addresses */
    char redacted_address[256];
    char cause[CURL_ERROR_SIZE];
    es_buffer received;
};

static size_t on_data(const char *data, size_t unit, size_t count, void *context) {
    es_buffer *received = context;
    if (received->size + (unit * count) > ES_MAX_RECORD_BYTES) {
        return 0;
    }
    es_put_bytes(received, data, unit * count);
    return received->failed ? 0 : count;
}

static int on_progress(void *context, curl_off_t a, curl_off_t b, curl_off_t c, curl_off_t d) {
    (void)(a + b + c + d);
    return es_stopping(((const es_registry_http *)context)->context);
}

static void configure(es_registry_http *http) {
    const es_registry_settings *registry = http->settings;
    CURL *curl = http->curl;
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT_MS, (long)CONNECT_TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, http->headers);
    curl_easy_setopt(curl, CURLOPT_ERRORBUFFER, http->cause);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, on_data);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, &http->received);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, on_progress);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, http);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    curl_easy_setopt(curl, CURLOPT_SSLCERT, registry->certificate);
    curl_easy_setopt(curl, CURLOPT_SSLKEY, registry->key);
    if (registry->authority) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, registry->authority);
    }
    if (registry->token) {
        curl_easy_setopt(curl, CURLOPT_HTTPAUTH, CURLAUTH_BEARER);
        curl_easy_setopt(curl, CURLOPT_XOAUTH2_BEARER, registry->token);
    } else if (registry->user) {
        curl_easy_setopt(curl, CURLOPT_USERNAME, registry->user);
        curl_easy_setopt(curl, CURLOPT_PASSWORD, registry->password ? registry->password : "");
    }
}

es_registry_http *es_registry_http_new(const es_context *context,
                                       const es_registry_settings *settings, es_error *error) {
    es_registry_http *http = es_allocate(1, sizeof *http, error);
    if (!http) {
        return NULL;
    }
    http->context = context;
    http->settings = settings;
    http->curl = curl_global_init(CURL_GLOBAL_DEFAULT) ? NULL : curl_easy_init();
    http->headers = curl_slist_append(NULL, "Content-Type: application/vnd.schemaregistry.v1+json");
    bool has_headers = http->headers != NULL;
    for (size_t i = 0; has_headers && i < settings->headers.count; i++) {
        has_headers = curl_slist_append(http->headers, settings->headers.items[i]) != NULL;
    }
    if (!http->curl || !has_headers) {
        es_fail(error, ES_ERROR_SYSTEM, "libcurl cannot start");
        es_registry_http_free(http);
        return NULL;
    }
    configure(http);
    return http;
}

void es_registry_http_free(es_registry_http *http) {
    if (http) {
        curl_easy_cleanup(http->curl);
        curl_slist_free_all(http->headers);
        curl_global_cleanup();
        es_buffer_release(&http->received);
        free(http);
    }
}

const char *es_registry_http_address(const es_registry_http *http) {
    return http->redacted_address;
}

/* An address can begin with user:password@, in which the password can hold anything. */
static bool set_url(es_registry_http *http, const char *address, const char *path) {
    const char *scheme_end = strstr(address, "://");
    const char *rest = scheme_end ? scheme_end + 3 : address;
    const char *at = strrchr(rest, '@');
    const char *host = at ? at + 1 : rest;
    const int length = (int)strlen(host) - (*host && host[strlen(host) - 1] == '/');
    snprintf(http->redacted_address, sizeof http->redacted_address, "%.*s%.*s",
             (int)(rest - address), address, length, host);
    char *login = at ? curl_easy_unescape(http->curl, rest, (int)(at - rest), NULL) : NULL;
    if (login && !http->settings->user) {
        curl_easy_setopt(http->curl, CURLOPT_USERPWD, login);
    }
    curl_free(login);
    es_buffer url = {0};
    es_put_format(&url, "%.*s%.*s/%s", (int)(rest - address), address, length, host, path);
    const bool done =
        !url.failed && !curl_easy_setopt(http->curl, CURLOPT_URL, es_buffer_text(&url));
    es_buffer_release(&url);
    return done;
}

static bool is_permanent(CURLcode code) {
    return code == CURLE_PEER_FAILED_VERIFICATION || code == CURLE_SSL_CACERT_BADFILE ||
           code == CURLE_SSL_CERTPROBLEM || code == CURLE_UNSUPPORTED_PROTOCOL ||
           code == CURLE_URL_MALFORMAT || code == CURLE_WRITE_ERROR;
}

static bool attempt(es_registry_http *http, const char *path, const char *body,
                    es_registry_response *response, es_error *error) {
    if (!set_url(http, http->settings->addresses.items[http->current], path)) {
        return es_fail_memory(error);
    }
    if (body) {
        curl_easy_setopt(http->curl, CURLOPT_POSTFIELDS, body);
    } else {
        curl_easy_setopt(http->curl, CURLOPT_HTTPGET, 1L);
    }
    http->received.size = 0;
    http->cause[0] = '\0';
    const CURLcode code = curl_easy_perform(http->curl);
    if (code) {
        return es_fail(error, is_permanent(code) ? ES_ERROR_SYSTEM : ES_ERROR_UNAVAILABLE,
                       "the schema registry at %s: %s", http->redacted_address,
                       http->cause[0] ? http->cause : curl_easy_strerror(code));
    }
    curl_easy_getinfo(http->curl, CURLINFO_RESPONSE_CODE, &response->status);
    if (response->status == 401 || response->status == 403) {
        return es_fail(error, ES_ERROR_SYSTEM,
                       "the schema registry at %s refused the %s (HTTP %ld); check its user, "
                       "password or token",
                       http->redacted_address, response->status == 401 ? "login" : "permission",
                       response->status);
    }
    if (response->status >= 500 || response->status == 429 || response->status == 408) {
        return es_fail(error, ES_ERROR_UNAVAILABLE, "the schema registry at %s answers HTTP %ld",
                       http->redacted_address, response->status);
    }
    response->body = http->received.size ? json_loadb((const char *)http->received.data,
                                                      http->received.size, JSON_ALLOW_NUL, NULL)
                                         : NULL;
    return true;
}

bool es_registry_http_request(es_registry_http *http, const char *path, const char *body,
                              es_registry_response *response, es_error *error) {
    const size_t addresses = http->settings->addresses.count;
    *response = (es_registry_response){0};
    for (size_t tries = 1; !attempt(http, path, body, response, error); tries++) {
        if (error->status != ES_ERROR_UNAVAILABLE || tries == ROUNDS * addresses ||
            !es_pause(http->context, tries % addresses ? 0 : RETRY_MS)) {
            return false;
        }
        http->current = (http->current + 1) % addresses;
    }
    return true;
}
