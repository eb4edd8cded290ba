/* The values that records have had in their field of operations, and what each did.
 *
 * Any value of --op-field that is not among --delete-values adds an edge, and without that flag all
 * do. So a report lists the values, and points out one such as `unfollow` that has added edges. */
#pragma once

#include "config/settings.h"
#include "input/mapping/value.h"

enum { ES_LISTED_OPERATIONS = 10, ES_OPERATION_BYTES = 24 };

/* Where no --op-field is given, the first of these that a record has is watched. */
#define ES_OPERATION_FIELDS                                                                        \
    "op", "operation", "action", "event_type", "eventType", "event", "type", "change", "deleted",  \
        "is_deleted"

typedef struct es_operation {
    char field[ES_OPERATION_BYTES]; /* the one that is watched; empty for --op-field */
    char value[ES_OPERATION_BYTES]; /* its beginning */
    bool deletes;
    int64_t count;
} es_operation;

/* It begins zeroed. */
typedef struct es_operations {
    size_t count;
    es_operation items[ES_LISTED_OPERATIONS];
    int64_t unlisted[2]; /* records of further values that added, and that deleted */
} es_operations;

/* Whether it is a word such as `delete` or `unfollow`, or a flag such as `deleted` that is set. */
bool es_sounds_like_deletion(const char *field, const es_value *value);

/* Counts a record's value of --op-field, for which `field` is NULL. Of a field that is only
 * watched, it counts the values that sound like deletions. `operations` may be NULL. */
void es_count_operation(es_operations *operations, const es_input_settings *settings,
                        const char *field, const es_value *value);
void es_operations_add(es_operations *sum, const es_operations *more);
