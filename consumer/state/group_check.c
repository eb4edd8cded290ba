#include "state/group_check.h"

#include "kafka/group_member.h"

#include <stdio.h>

static const char *first_other(const es_names *names, const es_names *own) {
    for (size_t i = 0; i < names->count; i++) {
        if (!es_names_find(own, names->items[i])) {
            return names->items[i];
        }
    }
    return NULL;
}

/* A job's members cannot be told by their client.id, which users may set. Its commits have a mark,
 * but for those of release 1, and those that an operator has reset. */
bool es_check_group(const char *name, const es_group_description *group,
                    const es_group_evidence *evidence, es_error *error) {
    const char *other_topic = first_other(&group->topics, evidence->topics);
    const bool marked = es_names_find(&group->marks, evidence->mark);
    char sign[400] = "";
    if (other_topic && !(marked && group->marks.count == 1 && !group->members)) {
        snprintf(sign, sizeof sign, "it reads the topic %s", other_topic);
    } else if (group->members && group->assignor[0] && strcmp(group->assignor, ES_ASSIGNOR) != 0) {
        snprintf(sign, sizeof sign, "it has members with the assignor %s, such as the client %s",
                 group->assignor, group->client_id);
    } else if (evidence->used_before || (marked && group->marks.count == 1)) {
        return true;
    } else if (group->members) {
        snprintf(sign, sizeof sign, "it has members, such as the client %s", group->client_id);
    } else if (group->marks.count) {
        snprintf(sign, sizeof sign, "it has committed offsets that this job did not write");
    }
    return !sign[0] ||
           es_fail(error, ES_ERROR_MISMATCH,
                   "the consumer group %s belongs to another application or job: %s. Nothing was "
                   "joined or committed. Choose another --job, or another group with --group-id",
                   name, sign);
}
