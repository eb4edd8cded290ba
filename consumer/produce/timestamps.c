#include "produce/timestamps.h"

#include "kafka/admin.h"
#include "runtime/clock.h"
#include "runtime/number_text.h"

/* From Kafka 4 on, brokers refuse a timestamp that is more than an hour ahead. */
enum { MAX_AHEAD_MS = 55 * 60000 };

static bool uses_event_time(const es_config *config) {
    return config->time_field && config->record_time == ES_TIME_OF_EVENT &&
           !config->embedded_cluster;
}

const char *const *es_timestamp_topic_config(const es_config *config) {
    static const char *const keep_all[] = {"retention.ms=-1", NULL};
    return uses_event_time(config) ? keep_all : NULL;
}

es_timestamp_policy es_timestamp_policy_for(const es_context *context, es_client *client,
                                            const char *topic) {
    es_timestamp_policy policy = {context, uses_event_time(&context->config)};
    es_cleanup cleanup;
    if (policy.use_event_time && es_topic_cleanup(client, topic, &cleanup) && cleanup.deletes &&
        cleanup.retention_ms >= 0) {
        policy.retained_from_ms = es_epoch_ms() - cleanup.retention_ms;
    }
    if (policy.use_event_time && context->config.pack > 1) {
        es_log(context, ES_LOG_INFO,
               "a packed message has the timestamp of its last edge; for each edge's own time, "
               "read it with --time-field time");
    }
    return policy;
}

int64_t es_timestamp_for_event(es_timestamp_policy *policy, int64_t time_ms) {
    if (!policy->use_event_time) {
        return 0;
    }
    if (time_ms > policy->latest_ms) {
        policy->latest_ms = es_epoch_ms() + MAX_AHEAD_MS;
    }
    const bool possible = time_ms > 0 && time_ms <= policy->latest_ms;
    if (!possible && !policy->warned_of_range) {
        policy->warned_of_range = true;
        es_log(policy->context, ES_LOG_WARNING,
               "a time that is empty, not after 1970 or far ahead cannot be a record's timestamp, "
               "so such records get the present; for the edges' own times, read them with "
               "--time-field time");
    }
    if (possible && time_ms < policy->retained_from_ms && !policy->warned_of_age) {
        policy->warned_of_age = true;
        es_log(policy->context, ES_LOG_WARNING,
               "a record is dated %s, before what the topic retains, and may be deleted within "
               "minutes; set the topic's retention.ms to -1, or pass --record-time now",
               es_time_text(time_ms).text);
    }
    return possible ? time_ms : 0;
}
