#include "input/mapping/operations.h"

#include "input/mapping/edge_fields.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

bool es_sounds_like_deletion(const char *field, const es_value *value) {
    static const char *const stems[] = {"delet",      "remov",  "unfollow",   "unfriend",
                                        "unlike",     "unlink", "unsubscrib", "unblock",
                                        "disconnect", "revok",  "retract"};
    if (strstr(field, "deleted")) {
        return value->kind != ES_VALUE_NULL && es_is_listed("true,1,yes,t,y", value, true);
    }
    if (value->kind != ES_VALUE_TEXT || !value->length) {
        return false;
    }
    /* A stem may begin any word of the value, as in edge.deleted or FollowRemoved. */
    for (size_t at = 0; at < value->length && at < 2 * ES_OPERATION_BYTES; at++) {
        const int letter = value->text[at] | 0x20;
        for (size_t i = 0;
             (letter == 'd' || letter == 'r' || letter == 'u') && i < ES_COUNT_OF(stems); i++) {
            if (stems[i][0] == letter && value->length - at >= strlen(stems[i]) &&
                strncasecmp(value->text + at, stems[i], strlen(stems[i])) == 0) {
                return true;
            }
        }
    }
    return value->length <= 3 && strncasecmp(field, "op", 2) == 0 &&
           es_is_listed("d,del,-", value, true);
}

static void add(es_operations *operations, const es_operation *more) {
    for (size_t i = 0; i < operations->count; i++) {
        es_operation *known = &operations->items[i];
        if (known->deletes == more->deletes && strcmp(known->value, more->value) == 0 &&
            strcmp(known->field, more->field) == 0) {
            known->count += more->count;
            return;
        }
    }
    if (operations->count < ES_LISTED_OPERATIONS) {
        operations->items[operations->count++] = *more;
    } else {
        operations->unlisted[more->deletes] += more->count;
    }
}

void es_count_operation(es_operations *operations, const es_input_settings *settings,
                        const char *field, const es_value *value) {
    if (!operations || (field && !es_sounds_like_deletion(field, value))) {
        return;
    }
    es_operation seen = {.deletes = !field && es_is_listed(settings->delete_values, value, true),
                         .count = 1};
    if (field) {
        snprintf(seen.field, sizeof seen.field, "%s", field);
    }
    if (value->kind == ES_VALUE_TEXT || value->kind == ES_VALUE_NUMBER_TEXT) {
        memcpy(seen.value, value->text,
               value->length < sizeof seen.value ? value->length : sizeof seen.value - 1);
    } else if (value->kind == ES_VALUE_INTEGER) {
        snprintf(seen.value, sizeof seen.value, "%" PRId64, value->integer);
    } else {
        const char *truth = value->kind == ES_VALUE_BOOLEAN && value->integer ? "true" : "false";
        snprintf(seen.value, sizeof seen.value, "%s",
                 value->kind == ES_VALUE_BOOLEAN ? truth : "null");
    }
    add(operations, &seen);
}

void es_operations_add(es_operations *sum, const es_operations *more) {
    for (size_t i = 0; i < more->count; i++) {
        add(sum, &more->items[i]);
    }
    sum->unlisted[0] += more->unlisted[0];
    sum->unlisted[1] += more->unlisted[1];
}
