#include "runtime/address.h"

#include "base/text.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

enum { BACKLOG = 128, MOST_PORT = 65535 };

bool es_address_parse(const char *text, es_address *address, es_error *error) {
    const char *colon = strrchr(text, ':');
    const char *port = colon ? colon + 1 : text;
    size_t length = colon ? (size_t)(colon - text) : 0;
    const bool bracketed = length > 2 && text[0] == '[' && text[length - 1] == ']';
    length -= bracketed ? 2 : 0;
    int64_t number = 0;
    if (!es_parse_integer(port, strlen(port), &number) || number < 0 || number > MOST_PORT ||
        length >= sizeof address->host || (!bracketed && memchr(text, ':', length))) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "expected PORT, HOST:PORT or [IPV6]:PORT, such as 0.0.0.0:9464, not '%s'",
                       text);
    }
    snprintf(address->host, sizeof address->host, "%.*s", length ? (int)length : INT8_MAX,
             length ? text + bracketed : "127.0.0.1");
    snprintf(address->port, sizeof address->port, "%u", (unsigned)(uint16_t)number);
    return true;
}

static int listen_at(const struct addrinfo *place) {
    const int listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const int on = 1;
    if (listener >= 0 && (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
                          bind(listener, place->ai_addr, place->ai_addrlen) != 0 ||
                          listen(listener, BACKLOG) != 0)) {
        const int cause = errno;
        close(listener);
        errno = cause;
        return -1;
    }
    return listener;
}

static void describe(int listener, char *url, size_t url_size) {
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[64] = "";
    char port[8] = "";
    getsockname(listener, (struct sockaddr *)&bound, &size);
    getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    const bool six = bound.ss_family == AF_INET6;
    snprintf(url, url_size, "http://%s%s%s:%s/", six ? "[" : "", host, six ? "]" : "", port);
}

int es_listen(const es_address *address, char *url, size_t url_size, es_error *error) {
    const struct addrinfo wanted = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *places = NULL;
    const int code = getaddrinfo(address->host, address->port, &wanted, &places);
    int listener = -1;
    for (const struct addrinfo *place = places; !code && place && listener < 0;
         place = place->ai_next) {
        listener = listen_at(place);
    }
    if (listener < 0) {
        es_fail(error, ES_ERROR_SYSTEM, "cannot listen on port %s of %s: %s", address->port,
                address->host, code ? gai_strerror(code) : strerror(errno));
    } else {
        describe(listener, url, url_size);
    }
    if (!code) {
        freeaddrinfo(places);
    }
    return listener;
}
