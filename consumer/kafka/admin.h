/* Making topics, and asking how topics are set up and who uses a group. */
#pragma once

#include "kafka/client.h"

/* A setting that helps, and is left out where the cluster refuses it. */
typedef struct es_topic_tuning {
    const char *name;
    const char *value;
    const char *cost; /* of doing without it, as a clause */
} es_topic_tuning;

typedef struct es_topic_spec {
    const char *name;
    int32_t partitions;
    bool compacted;
    const es_topic_tuning *tuning; /* NULL, or ending in one without a name */
} es_topic_spec;

/* Creates those that are missing. Where it may not, the error has the commands that would. */
bool es_ensure_topics(es_client *client, const es_topic_spec *specs, size_t count, es_error *error);

typedef struct es_topic_config {
    bool compacts;
    bool deletes;
    int64_t retention_ms; /* negative for no limit */
    int64_t max_message_bytes;
} es_topic_config;

/* False where the cluster will not tell, which takes a permission that a job can do without. */
bool es_describe_topic(es_client *client, const char *topic, es_topic_config *described);

typedef struct es_group_description {
    size_t members;
    char assignor[64];   /* empty during a rebalance */
    char client_id[128]; /* of one member */
    es_names topics;     /* that are assigned, or have committed offsets */
    es_names marks;      /* each different metadata of those offsets, the empty one too */
} es_group_description;

/* A group that does not exist, or that may not be described, is empty. Release the description also
 * after a failure. */
bool es_describe_group(es_client *client, const char *name, es_group_description *group,
                       es_error *error);

static inline void es_group_description_release(es_group_description *group) {
    es_names_release(&group->topics);
    es_names_release(&group->marks);
}
