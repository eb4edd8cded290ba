#include "kafka/mock_cluster.h"

#include <librdkafka/rdkafka.h>
#include <librdkafka/rdkafka_mock.h>
#include <stdlib.h>

struct es_mock_cluster {
    rd_kafka_t *host;
    rd_kafka_mock_cluster_t *mock;
};

es_mock_cluster *es_mock_cluster_start(const es_topic_spec *topics, size_t count, es_error *error) {
    es_mock_cluster *cluster = es_allocate(1, sizeof *cluster, error);
    if (!cluster) {
        return NULL;
    }
    char cause[256] = "it could not listen on loopback";
    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    rd_kafka_conf_set(conf, "log_level", "0", NULL, 0);
    cluster->host = rd_kafka_new(RD_KAFKA_PRODUCER, conf, cause, sizeof cause);
    if (!cluster->host) {
        rd_kafka_conf_destroy(conf);
    }
    cluster->mock = cluster->host ? rd_kafka_mock_cluster_new(cluster->host, 1) : NULL;
    bool done = cluster->mock != NULL;
    for (size_t i = 0; done && i < count; i++) {
        done = !rd_kafka_mock_topic_create(cluster->mock, topics[i].name, topics[i].partitions, 1);
    }
    if (!done) {
        es_fail(error, ES_ERROR_SYSTEM, "cannot start the embedded cluster: %s", cause);
        es_mock_cluster_free(cluster);
        return NULL;
    }
    return cluster;
}

void es_mock_cluster_free(es_mock_cluster *cluster) {
    if (cluster && cluster->mock) {
        rd_kafka_mock_cluster_destroy(cluster->mock);
    }
    if (cluster && cluster->host) {
        rd_kafka_destroy(cluster->host);
    }
    free(cluster);
}

const char *es_mock_cluster_address(const es_mock_cluster *cluster) {
    return rd_kafka_mock_cluster_bootstraps(cluster->mock);
}
