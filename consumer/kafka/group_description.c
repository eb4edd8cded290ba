/* Asks who uses a consumer group, without joining it. */
#include "kafka/admin.h"
#include "kafka/admin_call.h"

#include <stdio.h>

static bool add_once(es_names *names, const char *text, size_t length, es_error *error) {
    char name[ES_MAX_TOPIC_BYTES + 32];
    snprintf(name, sizeof name, "%.*s", (int)length, length ? text : "");
    return es_names_find(names, name) || es_names_add(names, name, strlen(name), error);
}

static bool add_topics(es_group_description *group, const rd_kafka_topic_partition_list_t *list,
                       bool committed, es_error *error) {
    bool done = true;
    for (int i = 0; done && list && i < list->cnt; i++) {
        const rd_kafka_topic_partition_t *entry = &list->elems[i];
        done =
            (committed && entry->offset < 0) ||
            (add_once(&group->topics, entry->topic, strlen(entry->topic), error) &&
             (!committed || add_once(&group->marks, entry->metadata, entry->metadata_size, error)));
    }
    return done;
}

/* A refusal is left for joining to explain. */
static bool check_answer(es_client *client, const char *name, rd_kafka_resp_err_t code,
                         es_error *error) {
    return !code || code == RD_KAFKA_RESP_ERR_GROUP_ID_NOT_FOUND || es_is_denial(code) ||
           es_fail_kafka(client, code, error, "describing the group %s", name);
}

static bool describe_members(es_client *client, const char *name, es_group_description *group,
                             es_error *error) {
    es_admin_call call = es_admin_begin(client);
    rd_kafka_DescribeConsumerGroups(client->kafka, &name, 1, call.options, call.queue);
    rd_kafka_resp_err_t code = es_admin_await(&call);
    size_t count = 0;
    const rd_kafka_ConsumerGroupDescription_t **found =
        code ? NULL
             : rd_kafka_DescribeConsumerGroups_result_groups(
                   rd_kafka_event_DescribeConsumerGroups_result(call.result), &count);
    code = count ? rd_kafka_error_code(rd_kafka_ConsumerGroupDescription_error(found[0])) : code;
    bool done = check_answer(client, name, code, error);
    if (count && !code) {
        const char *assignor = rd_kafka_ConsumerGroupDescription_partition_assignor(found[0]);
        snprintf(group->assignor, sizeof group->assignor, "%s", assignor ? assignor : "");
        group->members = rd_kafka_ConsumerGroupDescription_member_count(found[0]);
    }
    for (size_t i = 0; done && count && i < group->members; i++) {
        const rd_kafka_MemberDescription_t *member =
            rd_kafka_ConsumerGroupDescription_member(found[0], i);
        const char *client_id = rd_kafka_MemberDescription_client_id(member);
        snprintf(group->client_id, sizeof group->client_id, "%s", client_id ? client_id : "");
        done = add_topics(
            group,
            rd_kafka_MemberAssignment_partitions(rd_kafka_MemberDescription_assignment(member)),
            false, error);
    }
    es_admin_end(&call);
    return done;
}

static bool describe_offsets(es_client *client, const char *name, es_group_description *group,
                             es_error *error) {
    es_admin_call call = es_admin_begin(client);
    rd_kafka_ListConsumerGroupOffsets_t *request =
        rd_kafka_ListConsumerGroupOffsets_new(name, NULL);
    rd_kafka_ListConsumerGroupOffsets(client->kafka, &request, 1, call.options, call.queue);
    rd_kafka_resp_err_t code = es_admin_await(&call);
    size_t count = 0;
    const rd_kafka_group_result_t **found =
        code ? NULL
             : rd_kafka_ListConsumerGroupOffsets_result_groups(
                   rd_kafka_event_ListConsumerGroupOffsets_result(call.result), &count);
    code = count ? rd_kafka_error_code(rd_kafka_group_result_error(found[0])) : code;
    const bool done = check_answer(client, name, code, error) &&
                      (!count || code ||
                       add_topics(group, rd_kafka_group_result_partitions(found[0]), true, error));
    es_admin_end(&call);
    rd_kafka_ListConsumerGroupOffsets_destroy(request);
    return done;
}

bool es_describe_group(es_client *client, const char *name, es_group_description *group,
                       es_error *error) {
    *group = (es_group_description){0};
    return client->settings->embedded_cluster || (describe_members(client, name, group, error) &&
                                                  describe_offsets(client, name, group, error));
}
