#include "runtime/names.h"

#include <stdlib.h>
#include <string.h>

bool es_names_add(es_names *names, const char *text, size_t length, es_error *error) {
    char **items = (char **)realloc((void *)names->items, (names->count + 1) * sizeof *items);
    if (!items) {
        return es_fail_memory(error);
    }
    names->items = items;
    items[names->count] = strndup(text, length);
    if (!items[names->count]) {
        return es_fail_memory(error);
    }
    names->count++;
    return true;
}

const char *es_names_find(const es_names *names, const char *name) {
    for (size_t i = 0; i < names->count; i++) {
        if (strcmp(names->items[i], name) == 0) {
            return names->items[i];
        }
    }
    return NULL;
}

void es_names_release(es_names *names) {
    for (size_t i = 0; i < names->count; i++) {
        free(names->items[i]);
    }
    free((void *)names->items);
    *names = (es_names){0};
}
