#include "kafka/admin.h"

#include "kafka/admin_call.h"
#include "runtime/clock.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

enum { APPEAR_STEP_MS = 50 };

/* `tuned` has a bit for each of the tunings to ask for. */
static rd_kafka_resp_err_t create(es_client *client, const es_topic_spec *spec, unsigned tuned,
                                  bool validate_only, char *cause, size_t cause_size) {
    rd_kafka_NewTopic_t *topic =
        rd_kafka_NewTopic_new(spec->name, spec->partitions, -1, cause, cause_size);
    if (!topic) {
        return RD_KAFKA_RESP_ERR__INVALID_ARG;
    }
    if (spec->compacted) {
        rd_kafka_NewTopic_set_config(topic, "cleanup.policy", "compact");
    }
    for (unsigned i = 0; spec->tuning && spec->tuning[i].name; i++) {
        if (tuned & (1U << i)) {
            rd_kafka_NewTopic_set_config(topic, spec->tuning[i].name, spec->tuning[i].value);
        }
    }
    es_admin_call call = es_admin_begin(client);
    rd_kafka_AdminOptions_set_validate_only(call.options, validate_only, NULL, 0);
    rd_kafka_CreateTopics(client->kafka, &topic, 1, call.options, call.queue);
    rd_kafka_resp_err_t code = es_admin_await(&call);
    const char *text = NULL;
    if (!code) {
        size_t count = 0;
        const rd_kafka_topic_result_t **results = rd_kafka_CreateTopics_result_topics(
            rd_kafka_event_CreateTopics_result(call.result), &count);
        code = count ? rd_kafka_topic_result_error(results[0]) : RD_KAFKA_RESP_ERR__PARTIAL;
        text = count ? rd_kafka_topic_result_error_string(results[0]) : NULL;
    }
    snprintf(cause, cause_size, "%s%s", es_is_denial(code) ? "permission denied: " : "",
             text ? text : rd_kafka_err2str(code));
    es_admin_end(&call);
    rd_kafka_NewTopic_destroy(topic);
    return code;
}

static bool refuses_settings(rd_kafka_resp_err_t code) {
    return code == RD_KAFKA_RESP_ERR_POLICY_VIOLATION || code == RD_KAFKA_RESP_ERR_INVALID_CONFIG;
}

/* A refusal does not say in any fixed way which setting is at fault, so each is tried in turn. */
static rd_kafka_resp_err_t create_with_what_is_allowed(es_client *client, const es_topic_spec *spec,
                                                       char *cause, size_t cause_size) {
    unsigned allowed = 0;
    rd_kafka_resp_err_t code = create(client, spec, allowed, true, cause, cause_size);
    for (unsigned i = 0; !code && spec->tuning && spec->tuning[i].name; i++) {
        const es_topic_tuning *tuning = &spec->tuning[i];
        code = create(client, spec, allowed | (1U << i), true, cause, cause_size);
        allowed |= code ? 0 : 1U << i;
        if (refuses_settings(code)) {
            es_log(client->context, ES_LOG_WARNING,
                   "the cluster refuses %s=%s for the topic %s (%s). Without it, %s", tuning->name,
                   tuning->value, spec->name, cause, tuning->cost);
            code = RD_KAFKA_RESP_ERR_NO_ERROR;
        }
    }
    return code ? code : create(client, spec, allowed, false, cause, cause_size);
}

static void put_command(es_buffer *out, const es_client *client, const es_topic_spec *spec) {
    es_put_format(out,
                  "%skafka-topics.sh --bootstrap-server %.100s --create --topic %s --partitions %d",
                  out->size ? " ; " : "", client->settings->brokers, spec->name, spec->partitions);
    if (spec->compacted) {
        es_put_format(out, " --config cleanup.policy=compact");
    }
    for (const es_topic_tuning *tuning = spec->tuning; tuning && tuning->name; tuning++) {
        es_put_format(out, " --config %s=%s", tuning->name, tuning->value);
    }
}

/* A new topic takes a moment to reach every broker. */
static bool await_topic(es_client *client, const char *name, es_error *error) {
    const int64_t deadline_ms = es_now_ms() + ES_ADMIN_TIMEOUT_MS;
    int32_t count = 0;
    while (!es_partition_count(client, name, &count, error) || count == 0) {
        if (es_now_ms() >= deadline_ms || !es_pause(client->context, APPEAR_STEP_MS)) {
            return es_fail(error, ES_ERROR_UNAVAILABLE, "the new topic %s has not appeared", name);
        }
    }
    return true;
}

/* Where creating is refused, adds to `commands` and goes on, so that one message can list all. */
static bool ensure(es_client *client, const es_topic_spec *spec, es_buffer *commands,
                   es_error *error) {
    int32_t count = 0;
    if (!es_partition_count(client, spec->name, &count, error)) {
        return false;
    }
    if (count) {
        return true;
    }
    char cause[200];
    rd_kafka_resp_err_t code = create(client, spec, UINT_MAX, false, cause, sizeof cause);
    if (refuses_settings(code)) {
        code = create_with_what_is_allowed(client, spec, cause, sizeof cause);
    }
    if (!code) {
        es_log(client->context, ES_LOG_INFO, "created the topic %s", spec->name);
    }
    if (!code || code == RD_KAFKA_RESP_ERR_TOPIC_ALREADY_EXISTS) {
        return await_topic(client, spec->name, error);
    }
    const bool transient =
        code == RD_KAFKA_RESP_ERR__TIMED_OUT || code == RD_KAFKA_RESP_ERR__TRANSPORT ||
        code == RD_KAFKA_RESP_ERR_REQUEST_TIMED_OUT || code == RD_KAFKA_RESP_ERR_NOT_CONTROLLER;
    if (transient) {
        return es_fail_kafka(client, code, error, "creating the topic %s", spec->name);
    }
    es_fail(error, ES_ERROR_SYSTEM, "%s", cause);
    put_command(commands, client, spec);
    return true;
}

bool es_ensure_topics(es_client *client, const es_topic_spec *specs, size_t count,
                      es_error *error) {
    es_buffer commands = {0};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = ensure(client, &specs[i], &commands, error);
    }
    if (done && commands.size) {
        const es_error cause = *error;
        done = es_fail(error, ES_ERROR_SYSTEM,
                       "cannot create topics (%s). Have them created like this: %s", cause.message,
                       es_buffer_text(&commands));
    }
    es_buffer_release(&commands);
    return done;
}

static const char *find_entry(const es_admin_call *call, const char *name) {
    size_t count = 0;
    const rd_kafka_ConfigResource_t **resources = rd_kafka_DescribeConfigs_result_resources(
        rd_kafka_event_DescribeConfigs_result(call->result), &count);
    const rd_kafka_ConfigEntry_t **entries =
        count ? rd_kafka_ConfigResource_configs(resources[0], &count) : NULL;
    for (size_t i = 0; entries && i < count; i++) {
        if (strcmp(rd_kafka_ConfigEntry_name(entries[i]), name) == 0) {
            return rd_kafka_ConfigEntry_value(entries[i]);
        }
    }
    return NULL;
}

bool es_describe_topic(es_client *client, const char *topic, es_topic_config *described) {
    if (client->settings->embedded_cluster) {
        return false;
    }
    rd_kafka_ConfigResource_t *resource =
        rd_kafka_ConfigResource_new(RD_KAFKA_RESOURCE_TOPIC, topic);
    es_admin_call call = es_admin_begin(client);
    rd_kafka_DescribeConfigs(client->kafka, &resource, 1, call.options, call.queue);
    const char *policy = es_admin_await(&call) ? NULL : find_entry(&call, "cleanup.policy");
    const bool known = policy != NULL;
    if (known) {
        const char *limit = find_entry(&call, "max.message.bytes");
        const char *retention = find_entry(&call, "retention.ms");
        *described =
            (es_topic_config){strstr(policy, "compact") != NULL, strstr(policy, "delete") != NULL,
                              retention ? strtoll(retention, NULL, 10) : -1,
                              limit ? strtoll(limit, NULL, 10) : INT32_MAX};
    }
    es_admin_end(&call);
    rd_kafka_ConfigResource_destroy(resource);
    return known;
}
