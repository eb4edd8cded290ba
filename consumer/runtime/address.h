/* An address to listen on: PORT, HOST:PORT or [IPV6]:PORT. */
#pragma once

#include "base/error.h"

typedef struct es_address {
    char host[256]; /* loopback where only a port was given */
    char port[6];
} es_address;

bool es_address_parse(const char *text, es_address *address, es_error *error);
/* Gives the socket, or -1. `url` gets the port that was chosen in place of 0. */
int es_listen(const es_address *address, char *url, size_t url_size, es_error *error);
