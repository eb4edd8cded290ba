/* Making topics, and asking how they are set up. */
#pragma once

#include "kafka/client.h"

typedef struct es_topic_spec {
    const char *name;
    int32_t partitions;
    bool compacted;
    /* name=value pairs that help, and are left out where the cluster refuses them. NULL or ending
     * in NULL. */
    const char *const *tuning;
} es_topic_spec;

/* Creates those that are missing. Where it may not, the error has the commands that would. */
bool es_ensure_topics(es_client *client, const es_topic_spec *specs, size_t count, es_error *error);

typedef struct es_cleanup {
    bool compacts;
    bool deletes;
    int64_t retention_ms; /* negative for no limit */
} es_cleanup;

/* False where the cluster will not tell, which takes a permission that a job can do without. */
bool es_topic_cleanup(es_client *client, const char *topic, es_cleanup *cleanup);
