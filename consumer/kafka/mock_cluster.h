/* librdkafka's mock cluster, on loopback, for the demo. It keeps only the last 5 MiB of a partition
 * and cannot compact, so it proves nothing about durability. */
#pragma once

#include "kafka/admin.h"

typedef struct es_mock_cluster es_mock_cluster;

es_mock_cluster *es_mock_cluster_start(const es_topic_spec *topics, size_t count, es_error *error);
void es_mock_cluster_free(es_mock_cluster *cluster);
const char *es_mock_cluster_address(const es_mock_cluster *cluster);
