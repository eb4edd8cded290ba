/* librdkafka's mock cluster, on loopback, for the demo. It keeps only the last 5 MiB of a partition
 * and cannot compact, so it proves nothing about durability. */
#pragma once

#include "kafka/admin.h"

typedef struct es_embedded es_embedded;

es_embedded *es_embedded_start(const es_topic_plan *topics, size_t count, es_error *error);
void es_embedded_free(es_embedded *cluster);
const char *es_embedded_address(const es_embedded *cluster);
