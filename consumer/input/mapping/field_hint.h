/* The dotted names of a record's fields, to show a user who has named the wrong ones. */
#pragma once

#include "base/error.h"

typedef struct es_field_hint {
    char path[120];
    char text[500];
    bool full;
} es_field_hint;

/* Goes down into a field, and returns what es_field_hint_leave needs to come back. */
size_t es_field_hint_enter(es_field_hint *fields, const char *name);
void es_field_hint_leave(es_field_hint *fields, size_t outer);
/* Lists the field that was last entered. */
void es_field_hint_add(es_field_hint *fields);
/* Appends the list to the error's message. */
void es_field_hint_append_to(const es_field_hint *fields, es_error *error);
