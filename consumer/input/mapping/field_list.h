/* The dotted names of a record's fields, to show a user who has named the wrong ones. */
#pragma once

#include "base/error.h"

typedef struct es_field_list {
    char path[120];
    char text[500];
    bool full;
} es_field_list;

/* Goes down into a field, and returns what es_field_list_leave needs to come back. */
size_t es_field_list_enter(es_field_list *fields, const char *name);
void es_field_list_leave(es_field_list *fields, size_t outer);
/* Lists the field that was last entered. */
void es_field_list_add(es_field_list *fields);
/* Appends the list to the error's message. */
void es_field_list_append_to(const es_field_list *fields, es_error *error);
