/* Giving records their events' times. Kafka deletes by those, and refuses some. */
#pragma once

#include "kafka/client.h"

typedef struct es_stamps {
    const es_context *context;
    bool wanted;
    int64_t kept_from_ms; /* retention soon removes a record that is older */
    int64_t latest_ms;    /* that brokers were last known to accept */
    bool warned_of_age;
    bool warned_of_range;
} es_stamps;

/* For a topic that is to be created, or NULL. */
const char *const *es_stamps_tuning(const es_config *config);
es_stamps es_stamps_for(const es_context *context, es_client *client, const char *topic);
/* A record's timestamp, or 0 for the present. */
int64_t es_stamp_of(es_stamps *stamps, int64_t time_ms);
