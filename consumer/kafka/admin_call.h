/* One call of librdkafka's admin API, and the wait for its result. */
#pragma once

#include "kafka/handle.h"

enum { ES_ADMIN_TIMEOUT_MS = 10000 };

typedef struct es_admin_call {
    rd_kafka_queue_t *queue;
    rd_kafka_AdminOptions_t *options;
    rd_kafka_event_t *result;
} es_admin_call;

static inline es_admin_call es_admin_begin(es_client *client) {
    const es_admin_call call = {
        .queue = rd_kafka_queue_new(client->kafka),
        .options = rd_kafka_AdminOptions_new(client->kafka, RD_KAFKA_ADMIN_OP_ANY),
    };
    rd_kafka_AdminOptions_set_request_timeout(call.options, ES_ADMIN_TIMEOUT_MS, NULL, 0);
    return call;
}

static inline rd_kafka_resp_err_t es_admin_await(es_admin_call *call) {
    call->result = rd_kafka_queue_poll(call->queue, 2 * ES_ADMIN_TIMEOUT_MS);
    return call->result ? rd_kafka_event_error(call->result) : RD_KAFKA_RESP_ERR__TIMED_OUT;
}

static inline void es_admin_end(const es_admin_call *call) {
    rd_kafka_event_destroy(call->result);
    rd_kafka_AdminOptions_destroy(call->options);
    rd_kafka_queue_destroy(call->queue);
}
