/* A list of names, such as topics. */
#pragma once

#include "base/error.h"

typedef struct es_names {
    char **items;
    size_t count;
} es_names;

/* Appends a copy. */
bool es_names_add(es_names *names, const char *text, size_t length, es_error *error);
/* The list's own copy of the name, or NULL. */
const char *es_names_find(const es_names *names, const char *name);
void es_names_release(es_names *names);
