/* The demo's set-up: a job of its own, on an embedded cluster. */
#include "cli/commands.h"
#include "cli/demo_driver.h"
#include "cli/services.h"
#include "cli/setting_table.h"
#include "coordinator/coordinator.h"
#include "kafka/mock_cluster.h"
#include "runtime/names.h"
#include "state/job_setup.h"
#include "worker/worker.h"

#include <stdlib.h>
#include <string.h>

/* The embedded cluster keeps 5 MiB a partition, so snapshots are spread over many. */
enum { STATE_PARTITIONS = 128, MAX_SKETCH_BYTES = 32 << 20 };

static bool set(es_config *config, const char *name, const char *value, es_error *error) {
    const es_setting *setting = es_setting_named(name, strlen(name));
    return setting->set(setting, value, config, error);
}

/* Whatever the environment says of a real cluster must not reach this one, nor this one that. */
static bool configure(es_config *config, es_error *error) {
    static const char *const fixed[][2] = {
        {"job", "demo"},
        {"topics", "edges"},
        {"state-topic", "demo.state"},
        {"output-topic", "demo.estimates"},
        {"rejected-topic", "demo.rejected"},
        {"publish-interval", "700ms"},
        /* librdkafka 2.8 can take a second to close each of a worker's four clients. */
        {"shutdown-timeout", "6s"},
        {"pack", "2000"},
        {"partitions", "4"},
        {"kafka-property", "fetch.wait.max.ms=20"},
        /* Each rebalance of the embedded cluster takes nearly a whole session. */
        {"kafka-property", "session.timeout.ms=4000"},
        {"kafka-property", "heartbeat.interval.ms=300"},
    };
    if (config->sketch_bytes > MAX_SKETCH_BYTES) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "the demo's cluster holds sketches of up to 32MiB");
    }
    es_names_release(&config->kafka_properties);
    es_names_release(&config->registry.addresses);
    config->embedded_cluster = true;
    config->log_level = config->log_level == ES_LOG_INFO ? ES_LOG_WARNING : config->log_level;
    for (size_t i = 0; i < ES_COUNT_OF(fixed); i++) {
        if (!set(config, fixed[i][0], fixed[i][1], error)) {
            return false;
        }
    }
    return config->http || set(config, "http", "0", error);
}

bool es_command_demo(es_context *context, es_error *error) {
    es_config *config = &context->config;
    if (!configure(config, error)) {
        return false;
    }
    es_topic_spec topics[ES_JOB_TOPICS + 1];
    es_job_topics(config, topics);
    topics[0].partitions = STATE_PARTITIONS;
    topics[ES_JOB_TOPICS] = (es_topic_spec){config->topics.items[0], (int32_t)config->partitions};
    es_block_stop_signals();
    es_mock_cluster *cluster = es_mock_cluster_start(topics, ES_COUNT_OF(topics), error);
    es_service *const services[] = {es_demo_driver_run, es_worker_run, es_worker_run,
                                    es_coordinator_run};
    const bool done = cluster && set(config, "brokers", es_mock_cluster_address(cluster), error) &&
                      es_run_services(context, services, ES_COUNT_OF(services), error);
    if (!context->abandoned) {
        es_mock_cluster_free(cluster);
    }
    return done;
}
