#include "runtime/address.h"

#include "base/text.h"

#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

enum { BACKLOG = 128, MAX_PORT = 65535 };

bool es_address_parse(const char *text, es_address *address, es_error *error) {
    const char *colon = strrchr(text, ':');
    const char *port = colon ? colon + 1 : text;
    size_t length = colon ? (size_t)(colon - text) : 0;
    const bool bracketed = length > 2 && text[0] == '[' && text[length - 1] == ']';
    length -= bracketed ? 2 : 0;
    int64_t number = 0;
    if (!es_parse_integer(port, strlen(port), &number) || number < 0 || number > MAX_PORT ||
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

static int listen_at(const struct addrinfo *candidate) {
    const int listener =
        socket(candidate->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    const int on = 1;
    if (listener >= 0 && (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
                          bind(listener, candidate->ai_addr, candidate->ai_addrlen) != 0 ||
                          listen(listener, BACKLOG) != 0)) {
        const int cause = errno;
        close(listener);
        errno = cause;
        return -1;
    }
    return listener;
}

static void format_url(int listener, char *url, size_t url_size) {
    struct sockaddr_storage bound = {0};
    socklen_t size = sizeof bound;
    char host[64] = "";
    char port[8] = "";
    getsockname(listener, (struct sockaddr *)&bound, &size);
    getnameinfo((struct sockaddr *)&bound, size, host, sizeof host, port, sizeof port,
                NI_NUMERICHOST | NI_NUMERICSERV);
    const bool ipv6 = bound.ss_family == AF_INET6;
    snprintf(url, url_size, "http://%s%s%s:%s/", ipv6 ? "[" : "", host, ipv6 ? "]" : "", port);
}

int es_listen(const es_address *address, char *url, size_t url_size, es_error *error) {
    const struct addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    struct addrinfo *candidates = NULL;
    const int code = getaddrinfo(address->host, address->port, &hints, &candidates);
    int listener = -1;
    for (const struct addrinfo *candidate = candidates; !code && candidate && listener < 0;
         candidate = candidate->ai_next) {
        listener = listen_at(candidate);
    }
    if (listener < 0) {
        es_fail(error, ES_ERROR_SYSTEM, "cannot listen on port %s of %s: %s", address->port,
                address->host, code ? gai_strerror(code) : strerror(errno));
    } else {
        format_url(listener, url, url_size);
    }
    if (!code) {
        freeaddrinfo(candidates);
    }
    return listener;
}
