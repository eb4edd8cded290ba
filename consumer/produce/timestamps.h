/* Giving records their events' times. Kafka deletes by those, and refuses some. */
#pragma once

#include "kafka/client.h"

typedef struct es_timestamp_policy {
    const es_context *context;
    bool use_event_time;
    int64_t retained_from_ms; /* retention soon removes a record that is older */
    int64_t latest_ms;        /* that brokers were last known to accept */
    bool warned_of_age;
    bool warned_of_range;
} es_timestamp_policy;

/* For a topic that is to be created, or NULL. */
const char *const *es_timestamp_topic_config(const es_config *config);
es_timestamp_policy es_timestamp_policy_for(const es_context *context, es_client *client,
                                            const char *topic);
/* A record's timestamp, or 0 for the present. */
int64_t es_timestamp_for_event(es_timestamp_policy *policy, int64_t time_ms);
