/* What the clients in this folder share: making a librdkafka handle, and explaining its errors. */
#pragma once

#include "kafka/client.h"

#include <librdkafka/rdkafka.h>

enum { ES_REQUEST_TIMEOUT_MS = 4000 };

struct es_client {
    const es_context *context;
    const es_kafka_settings *settings;
    rd_kafka_t *kafka;
    /* librdkafka reports why a connection failed apart from the calls that then time out. */
    rd_kafka_resp_err_t last_error;
    char last_error_text[512];
    int64_t last_error_ms;
    bool all_down;
};

typedef struct es_property {
    const char *name;
    const char *value;
} es_property;

/* The defaults, which end in {NULL}, and then the user's -X. The client becomes the opaque. */
rd_kafka_conf_t *es_handle_configure(es_client *client, const es_property *defaults,
                                     es_error *error);
/* Takes over `conf`, which may be NULL after a failure. */
bool es_handle_open(es_client *client, rd_kafka_type_t type, rd_kafka_conf_t *conf,
                    es_error *error);
void es_handle_close(es_client *client);

/* "<subject>: <cause>", with what is known of the connection. */
void es_handle_explain(es_client *client, rd_kafka_resp_err_t code, es_error *error,
                       const char *subject, ...) ES_PRINTF(4);
#define es_fail_kafka(...) (es_handle_explain(__VA_ARGS__), es_false())

bool es_is_denial(rd_kafka_resp_err_t code);
void es_record_fill(es_record *record, rd_kafka_message_t *message);
rd_kafka_topic_partition_list_t *es_partition_list_of(const es_partition_offset *offsets,
                                                      size_t count);
