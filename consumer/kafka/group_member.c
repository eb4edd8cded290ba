#include "kafka/group_member.h"

#include "kafka/consumer_queue.h"
#include "kafka/handle.h"
#include "runtime/clock.h"

#include <stdlib.h>

enum { PROBE_EVERY_MS = 1000, PROBE_TIMEOUT_MS = 500, WARN_EVERY_MS = 60000 };

struct es_member {
    es_client client; /* first, since it is the handle's opaque */
    const char *group;
    const char *mark;
    es_consumer_queue queue;
    es_rebalance change; /* announced, and not yet answered */
    rd_kafka_topic_partition_list_t *assignment;
    es_partition_offset *offsets;
    bool closing;
    es_retry retry;
    int64_t probed_ms;
    int64_t warned_ms;
    size_t held;
    rd_kafka_message_t *messages[ES_POLL_MESSAGES];
    es_poll_item items[ES_POLL_MESSAGES];
};

static void forget_assignment(es_member *member) {
    if (member->assignment) {
        rd_kafka_topic_partition_list_destroy(member->assignment);
    }
    free(member->offsets);
    member->assignment = NULL;
    member->offsets = NULL;
}

static void on_rebalance(rd_kafka_t *kafka, rd_kafka_resp_err_t code,
                         rd_kafka_topic_partition_list_t *partitions, void *opaque) {
    es_member *member = opaque;
    if (member->closing) {
        rd_kafka_assign(kafka, NULL);
        return;
    }
    forget_assignment(member);
    const bool assigned = code == RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS;
    member->change = assigned ? ES_ASSIGNED : ES_REVOKED;
    member->assignment = assigned ? rd_kafka_topic_partition_list_copy(partitions) : NULL;
}

static bool subscribe(es_member *member, const es_names *topics, es_error *error) {
    rd_kafka_topic_partition_list_t *list = rd_kafka_topic_partition_list_new((int)topics->count);
    for (size_t i = 0; i < topics->count; i++) {
        rd_kafka_topic_partition_list_add(list, topics->items[i], RD_KAFKA_PARTITION_UA);
    }
    const rd_kafka_resp_err_t code = rd_kafka_subscribe(member->client.kafka, list);
    rd_kafka_topic_partition_list_destroy(list);
    member->queue = es_consumer_queue_of(member->client.kafka);
    return !code ||
           es_fail_kafka(&member->client, code, error, "joining the group %s", member->group);
}

es_member *es_member_join(const es_context *context, const es_kafka_settings *kafka,
                          const char *group, const char *mark, const es_names *topics,
                          es_error *error) {
    const es_property defaults[] = {
        {"group.id", group},
        {"enable.auto.commit", "false"},
        {"enable.auto.offset.store", "false"},
        {"enable.partition.eof", "true"},
        {"isolation.level", "read_committed"},
        {"auto.offset.reset", "error"},
        {"partition.assignment.strategy", ES_ASSIGNOR},
        {"session.timeout.ms", "10000"},
        {"heartbeat.interval.ms", "1000"},
        /* On a quiet topic, a fetch for each record would be most of a job's CPU time. */
        {"fetch.min.bytes", "65536"},
        {"fetch.wait.max.ms", "100"},
        {"fetch.error.backoff.ms", "200"},
        /* The queue holds this much, and one more fetch from each broker. */
        {"queued.min.messages", "60000"},
        {"queued.max.messages.kbytes", "8192"},
        {NULL, NULL},
    };
    es_member *member = es_allocate(1, sizeof *member, error);
    if (!member) {
        return NULL;
    }
    member->client.context = context;
    member->client.settings = kafka;
    member->group = group;
    member->mark = mark;
    member->retry.activity = "reach the brokers";
    rd_kafka_conf_t *conf = es_handle_configure(&member->client, defaults, error);
    if (conf) {
        rd_kafka_conf_set_rebalance_cb(conf, on_rebalance);
        es_consumer_queue_configure(conf, &kafka->properties);
    }
    if (!es_handle_open(&member->client, RD_KAFKA_CONSUMER, conf, error) ||
        !subscribe(member, topics, error)) {
        es_member_free(member);
        return NULL;
    }
    return member;
}

static void release_messages(es_member *member) {
    for (size_t i = 0; i < member->held; i++) {
        rd_kafka_message_destroy(member->messages[i]);
    }
    member->held = 0;
}

void es_member_free(es_member *member) {
    if (!member) {
        return;
    }
    release_messages(member);
    member->closing = true;
    if (member->change != ES_UNCHANGED) {
        es_member_assign(member, NULL, 0, NULL);
    }
    if (member->queue.queue) {
        es_consumer_queue_release(&member->queue);
        rd_kafka_consumer_close(member->client.kafka);
    }
    es_handle_close(&member->client);
    forget_assignment(member);
    free(member);
}

/* librdkafka does not always say when all brokers are gone, and never when one is back. So any
 * failed connection is reason to ask. */
static void probe_brokers(es_member *member) {
    es_client *client = &member->client;
    rd_kafka_poll(client->kafka, 0);
    const bool suspect = client->all_down || (client->last_error == RD_KAFKA_RESP_ERR__TRANSPORT &&
                                              client->last_error_ms > member->probed_ms);
    if (!suspect || es_now_ms() - member->probed_ms < PROBE_EVERY_MS) {
        return;
    }
    const struct rd_kafka_metadata *metadata = NULL;
    const rd_kafka_resp_err_t code =
        rd_kafka_metadata(client->kafka, 0, NULL, &metadata, PROBE_TIMEOUT_MS);
    member->probed_ms = es_now_ms();
    if (code) {
        es_error error;
        client->all_down = true;
        es_fail_kafka(client, code, &error, "%s", client->settings->brokers);
        es_retry_wait(client->context, &member->retry, &error);
    } else {
        rd_kafka_metadata_destroy(metadata);
        client->all_down = false;
        es_retry_succeeded(client->context, &member->retry);
    }
}

static bool check_poll_error(es_member *member, const rd_kafka_message_t *message,
                             es_error *error) {
    es_client *client = &member->client;
    es_fail_kafka(client, message->err, error, "in the group %s: %s%s%s", member->group,
                  message->rkt ? rd_kafka_topic_name(message->rkt) : "", message->rkt ? ": " : "",
                  rd_kafka_message_errstr(message));
    if (message->err == RD_KAFKA_RESP_ERR__FATAL || error->status != ES_ERROR_UNAVAILABLE) {
        error->status = ES_ERROR_SYSTEM;
        return false;
    }
    if (!member->warned_ms || es_now_ms() - member->warned_ms >= WARN_EVERY_MS) {
        es_log(client->context, ES_LOG_WARNING, "%s", error->message);
        member->warned_ms = es_now_ms();
    }
    return true;
}

static bool describe_assignment(es_member *member, es_poll *poll, es_error *error) {
    const size_t count = (size_t)member->assignment->cnt;
    free(member->offsets);
    member->offsets = es_allocate(count, sizeof *member->offsets, error);
    for (size_t i = 0; member->offsets && i < count; i++) {
        const rd_kafka_topic_partition_t *entry = &member->assignment->elems[i];
        member->offsets[i] = (es_partition_offset){entry->topic, entry->partition, 0};
    }
    poll->assigned = member->offsets;
    poll->assigned_count = count;
    return member->offsets != NULL;
}

bool es_member_poll(es_member *member, int timeout_ms, es_poll *poll, es_error *error) {
    release_messages(member);
    probe_brokers(member);
    member->held = es_consumer_queue_take(&member->queue, timeout_ms, member->messages);
    *poll = (es_poll){.items = member->items, .change = member->change};
    for (size_t i = 0; i < member->held; i++) {
        rd_kafka_message_t *message = member->messages[i];
        es_poll_item_kind kind = ES_POLL_RECORD;
        if (message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF) {
            kind = ES_POLL_EOF;
        } else if (message->err == RD_KAFKA_RESP_ERR__AUTO_OFFSET_RESET ||
                   message->err == RD_KAFKA_RESP_ERR_OFFSET_OUT_OF_RANGE) {
            kind = ES_POLL_OUT_OF_RANGE;
        } else if (message->err) {
            if (!check_poll_error(member, message, error)) {
                return false;
            }
            continue;
        }
        member->items[poll->count].kind = kind;
        es_record_fill(&member->items[poll->count++].record, message);
    }
    return poll->change != ES_ASSIGNED || describe_assignment(member, poll, error);
}

bool es_member_assign(es_member *member, const es_partition_offset *offsets, size_t count,
                      es_error *error) {
    rd_kafka_topic_partition_list_t *list = es_partition_list_of(offsets, count);
    const rd_kafka_resp_err_t code =
        rd_kafka_assign(member->client.kafka, member->change == ES_REVOKED ? NULL : list);
    es_consumer_queue_assign(&member->queue, list);
    member->change = ES_UNCHANGED;
    return !code || es_fail_kafka(&member->client, code, error, "taking partitions in the group %s",
                                  member->group);
}

static rd_kafka_topic_partition_list_t *
marked_list_of(const es_member *member, const es_partition_offset *offsets, size_t count) {
    rd_kafka_topic_partition_list_t *list = es_partition_list_of(offsets, count);
    const size_t size = strlen(member->mark);
    for (int i = 0; i < list->cnt; i++) {
        list->elems[i].metadata =
            memcpy(rd_kafka_mem_malloc(NULL, size + 1), member->mark, size + 1);
        list->elems[i].metadata_size = size;
    }
    return list;
}

void es_member_commit(es_member *member, const es_partition_offset *offsets, size_t count) {
    rd_kafka_topic_partition_list_t *list = marked_list_of(member, offsets, count);
    rd_kafka_commit(member->client.kafka, list, true);
    rd_kafka_topic_partition_list_destroy(list);
}

bool es_member_confirm(es_member *member, es_partition_offset offset, es_error *error) {
    rd_kafka_topic_partition_list_t *list = marked_list_of(member, &offset, 1);
    rd_kafka_queue_t *replies = rd_kafka_queue_new(member->client.kafka);
    rd_kafka_resp_err_t code =
        rd_kafka_commit_queue(member->client.kafka, list, replies, NULL, NULL);
    if (!code) {
        rd_kafka_event_t *reply = rd_kafka_queue_poll(replies, ES_REQUEST_TIMEOUT_MS);
        code = reply ? rd_kafka_event_error(reply) : RD_KAFKA_RESP_ERR__TIMED_OUT;
        rd_kafka_event_destroy(reply);
    }
    rd_kafka_queue_destroy(replies);
    rd_kafka_topic_partition_list_destroy(list);
    return !code ||
           es_fail_kafka(&member->client, code, error, "committing to the group %s", member->group);
}
