/* Builds the list of field names that an error message shows. */
#include "input/mapping/field_hint.h"

#include <stdio.h>
#include <string.h>

size_t es_field_hint_enter(es_field_hint *fields, const char *name) {
    const size_t outer = strlen(fields->path);
    snprintf(fields->path + outer, sizeof fields->path - outer, "%s%s", outer ? "." : "", name);
    return outer;
}

void es_field_hint_leave(es_field_hint *fields, size_t outer) {
    fields->path[outer] = '\0';
}

void es_field_hint_add(es_field_hint *fields) {
    const size_t length = strlen(fields->text);
    const size_t added = strlen(fields->path);
    fields->full |= length + added + 3 > sizeof fields->text;
    if (!fields->full) {
        memcpy(fields->text + length, ", ", 2);
        memcpy(fields->text + length + (length ? 2 : 0), fields->path, added + 1);
    }
}

void es_field_hint_append_to(const es_field_hint *fields, es_error *error) {
    const es_error cause = *error;
    es_error_set(error, cause.status, "%s. The fields found are: %s%s", cause.message,
                 fields->text[0] ? fields->text : "none", fields->full ? ", and more" : "");
}
