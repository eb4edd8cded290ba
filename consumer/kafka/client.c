#include "kafka/client.h"

#include "kafka/handle.h"
#include "runtime/clock.h"

#include <stdlib.h>
#include <strings.h>

enum { SCRAM_FIXED_VERSION = 0x020601ff };

/* librdkafka has one code for all that can go wrong with a connection, so the causes are told apart
 * by its words and OpenSSL's. Words that are not known here are still shown, without advice. */
static bool setting_begins(const es_client *client, const char *name, const char *start) {
    char value[64] = "";
    size_t size = sizeof value;
    rd_kafka_conf_get(rd_kafka_conf(client->kafka), name, value, &size);
    return strncasecmp(value, start, strlen(start)) == 0;
}

static bool last_error_has(const es_client *client, const char *words) {
    return strstr(client->last_error_text, words) != NULL;
}

static const char *diagnose_login(const es_client *client) {
    return rd_kafka_version() < SCRAM_FIXED_VERSION &&
                   setting_begins(client, "sasl.mechanisms", "SCRAM")
               ? "check the user name, password and mechanism (before librdkafka 2.6.1, SCRAM "
                 "fails like this on Kafka 4)"
               : "check the user name, password and mechanism";
}

static const char *diagnose_tls(const es_client *client) {
    if (last_error_has(client, "certificate verify failed")) {
        return "the broker's certificate is not trusted, has expired, or is for another host name; "
               "check ssl.ca.location and the name in --brokers";
    }
    if (last_error_has(client, "alert") &&
        (last_error_has(client, "certificate") || last_error_has(client, "unknown ca"))) {
        return "the broker wants a client certificate that it trusts; check "
               "ssl.certificate.location and ssl.key.location";
    }
    if (last_error_has(client, "SSL handshake failed") && !last_error_has(client, "alert")) {
        return "the port may not speak TLS; check it, and security.protocol";
    }
    return NULL;
}

/* What the client's last error says of TLS or the login, or NULL where it says nothing. */
static const char *diagnose(const es_client *client) {
    if (client->last_error == RD_KAFKA_RESP_ERR__AUTHENTICATION) {
        return diagnose_login(client);
    }
    if (last_error_has(client, "require SASL")) {
        return "the port may expect a login; set security.protocol to SASL_SSL or SASL_PLAINTEXT";
    }
    if (setting_begins(client, "security.protocol", "ssl") ||
        setting_begins(client, "security.protocol", "sasl_ssl")) {
        return diagnose_tls(client);
    }
    return last_error_has(client, "SSL listener") || last_error_has(client, "Invalid response size")
               ? "the port may expect TLS; set security.protocol to SSL or SASL_SSL"
               : NULL;
}

enum { CONNECT_STEP_MS = 500, SCAN_STEP_MS = 100, SCAN_TIMEOUT_MS = 10000 };

/* Whether the client's last error points to a setting. */
static bool explain_no_connection(const es_client *client, es_error *error) {
    const char *brokers = client->settings->brokers;
    const char *advice = diagnose(client);
    if (client->last_error == RD_KAFKA_RESP_ERR__AUTHENTICATION) {
        es_error_set(error, ES_ERROR_SYSTEM, "the brokers at %s refused the login; %s: %s", brokers,
                     advice, client->last_error_text);
    } else if (advice) {
        es_error_set(error, ES_ERROR_UNAVAILABLE, "cannot connect to %s: %s: %s", brokers, advice,
                     client->last_error_text);
    } else {
        es_error_set(error, ES_ERROR_UNAVAILABLE, "no broker answers at %s: %s", brokers,
                     client->last_error ? client->last_error_text
                                        : "the address is silent, or expects TLS or a login");
    }
    return advice != NULL;
}

static bool await_broker(es_client *client, es_error *error) {
    const int64_t deadline_ms = es_now_ms() + client->settings->connect_timeout_ms;
    es_error cause;
    bool explained = false;
    /* The wait grows, since one that is always shorter than the round trip would never succeed. */
    for (int wait_ms = CONNECT_STEP_MS;; wait_ms += wait_ms < 2000 ? CONNECT_STEP_MS : 0) {
        const struct rd_kafka_metadata *metadata = NULL;
        if (!rd_kafka_metadata(client->kafka, 0, NULL, &metadata, wait_ms)) {
            rd_kafka_metadata_destroy(metadata);
            return true;
        }
        rd_kafka_poll(client->kafka, 0);
        /* One fault shows in several ways from try to try, and the most specific one is kept. */
        if (!explained || diagnose(client)) {
            explained = explain_no_connection(client, &cause);
        }
        if (client->last_error == RD_KAFKA_RESP_ERR__AUTHENTICATION || es_now_ms() >= deadline_ms ||
            es_stopping(client->context)) {
            return es_fail(error, cause.status, "%s", cause.message);
        }
    }
}

bool es_check_properties(const es_context *context, const es_kafka_settings *kafka,
                         es_error *error) {
    es_client client = {.context = context, .settings = kafka};
    rd_kafka_conf_t *conf = es_handle_configure(&client, (es_property[]){{NULL, NULL}}, error);
    if (conf) {
        rd_kafka_conf_destroy(conf);
    }
    return conf != NULL;
}

static es_client *connect_consumer(const es_context *context, const es_kafka_settings *kafka,
                                   const char *fetch_bytes, const char *isolation,
                                   es_error *error) {
    const es_property defaults[] = {
        {"max.partition.fetch.bytes", fetch_bytes},
        {"enable.auto.commit", "false"},
        {"enable.auto.offset.store", "false"},
        {"enable.partition.eof", "true"},
        {"isolation.level", isolation},
        {"auto.offset.reset", "earliest"},
        /* A scan's last fetch waits this long at the broker, and holds up the next request. */
        {"fetch.wait.max.ms", "5"},
        {"fetch.error.backoff.ms", "100"},
        /* A full queue stops fetching for a second, which a long scan would feel. */
        {"queued.min.messages", "500000"},
        {NULL, NULL},
    };
    es_client *client = es_allocate(1, sizeof *client, error);
    if (!client) {
        return NULL;
    }
    client->context = context;
    client->settings = kafka;
    if (!es_handle_open(client, RD_KAFKA_CONSUMER, es_handle_configure(client, defaults, error),
                        error) ||
        !await_broker(client, error)) {
        es_client_free(client);
        return NULL;
    }
    return client;
}

/* Most scans want one record or one chunk, and all that a fetch brings is unpacked. A larger batch
 * still comes whole. */
es_client *es_client_connect(const es_context *context, const es_kafka_settings *kafka,
                             es_error *error) {
    return connect_consumer(context, kafka, "65536", "read_committed", error);
}

es_client *es_client_connect_in_bulk(const es_context *context, const es_kafka_settings *kafka,
                                     es_error *error) {
    return connect_consumer(context, kafka, "1048576", "read_committed", error);
}

es_client *es_client_connect_to_peek(const es_context *context, const es_kafka_settings *kafka,
                                     es_error *error) {
    return connect_consumer(context, kafka, "4096", "read_committed", error);
}

es_client *es_client_connect_uncommitted(const es_context *context, const es_kafka_settings *kafka,
                                         es_error *error) {
    return connect_consumer(context, kafka, "4096", "read_uncommitted", error);
}

void es_client_free(es_client *client) {
    if (client) {
        es_handle_close(client);
        free(client);
    }
}

static rd_kafka_topic_t *open_topic(es_client *client, const char *name, es_error *error) {
    rd_kafka_poll(client->kafka, 0);
    rd_kafka_topic_t *topic = rd_kafka_topic_new(client->kafka, name, NULL);
    if (!topic) {
        es_fail(error, ES_ERROR_ARGUMENT, "'%s' cannot be the name of a topic", name);
    }
    return topic;
}

bool es_partition_count(es_client *client, const char *topic, int32_t *count, es_error *error) {
    rd_kafka_topic_t *handle = open_topic(client, topic, error);
    if (!handle) {
        return false;
    }
    const struct rd_kafka_metadata *metadata = NULL;
    rd_kafka_resp_err_t code =
        rd_kafka_metadata(client->kafka, 0, handle, &metadata, ES_REQUEST_TIMEOUT_MS);
    rd_kafka_topic_destroy(handle);
    *count = 0;
    if (!code) {
        code = metadata->topic_cnt == 1 ? metadata->topics[0].err : RD_KAFKA_RESP_ERR__PARTIAL;
        *count = code ? 0 : metadata->topics[0].partition_cnt;
        rd_kafka_metadata_destroy(metadata);
    }
    return !code || code == RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART ||
           es_fail_kafka(client, code, error, "describing the topic %s", topic);
}

static rd_kafka_resp_err_t query_offset(es_client *client, const char *topic, int32_t partition,
                                        int64_t which, int64_t *offset) {
    rd_kafka_topic_partition_list_t *list = rd_kafka_topic_partition_list_new(1);
    rd_kafka_topic_partition_list_add(list, topic, partition)->offset = which;
    rd_kafka_resp_err_t code =
        rd_kafka_offsets_for_times(client->kafka, list, ES_REQUEST_TIMEOUT_MS);
    code = code ? code : list->elems[0].err;
    *offset = list->elems[0].offset;
    rd_kafka_topic_partition_list_destroy(list);
    return !code && which < 0 && *offset < 0 ? RD_KAFKA_RESP_ERR_OFFSET_NOT_AVAILABLE : code;
}

bool es_partition_range(es_client *client, const char *topic, int32_t partition,
                        es_offset_range *range, es_error *error) {
    rd_kafka_resp_err_t code = RD_KAFKA_RESP_ERR_NO_ERROR;
    rd_kafka_poll(client->kafka, 0);
    for (int attempt = 0; attempt < 3; attempt++) {
        code = query_offset(client, topic, partition, RD_KAFKA_OFFSET_BEGINNING, &range->start);
        code =
            code ? code : query_offset(client, topic, partition, RD_KAFKA_OFFSET_END, &range->end);
        /* The query may have gone to a former leader. Fresh metadata has the present one. */
        int32_t count = 0;
        if (!code || !es_partition_count(client, topic, &count, NULL)) {
            break;
        }
        if (count && partition >= count) {
            *range = (es_offset_range){0, 0};
            return true;
        }
        if (code == RD_KAFKA_RESP_ERR__TIMED_OUT || !es_pause(client->context, SCAN_STEP_MS)) {
            break;
        }
    }
    return !code ||
           es_fail_kafka(client, code, error, "asking for the offsets of %s/%d", topic, partition);
}

bool es_partition_ends(es_client *client, es_partition_offset *offsets, size_t count,
                       es_error *error) {
    rd_kafka_poll(client->kafka, 0);
    for (size_t i = 0; i < count; i++) {
        offsets[i].offset = RD_KAFKA_OFFSET_END;
    }
    rd_kafka_topic_partition_list_t *list = es_partition_list_of(offsets, count);
    rd_kafka_resp_err_t code =
        count ? rd_kafka_offsets_for_times(client->kafka, list, ES_REQUEST_TIMEOUT_MS) : 0;
    for (size_t i = 0; !code && i < count; i++) {
        const rd_kafka_topic_partition_t *answer =
            rd_kafka_topic_partition_list_find(list, offsets[i].topic, offsets[i].partition);
        code = answer->err;
        offsets[i].offset = answer->offset;
    }
    rd_kafka_topic_partition_list_destroy(list);
    return !code || es_fail_kafka(client, code, error, "asking for the ends of partitions");
}

bool es_partition_ends_or_empty(es_client *client, es_partition_offset *offsets, size_t count,
                                es_error *error) {
    if (es_partition_ends(client, offsets, count, error)) {
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        es_offset_range range;
        if (!es_partition_range(client, offsets[i].topic, offsets[i].partition, &range, error)) {
            return false;
        }
        offsets[i].offset = range.end;
    }
    return true;
}

bool es_offset_at_time(es_client *client, es_partition_offset *found, int64_t time_ms,
                       es_error *error) {
    const rd_kafka_resp_err_t code =
        query_offset(client, found->topic, found->partition, time_ms, &found->offset);
    return !code || es_fail_kafka(client, code, error, "looking for a time in %s/%d", found->topic,
                                  found->partition);
}

/* While stopping, a scan that goes well may still be needed for the last segments. One that does
 * not is given up sooner. */
static int idle_step_ms(const es_client *client) {
    return es_stopping(client->context) ? 5 * SCAN_STEP_MS : SCAN_STEP_MS;
}

static rd_kafka_resp_err_t scan(es_client *client, rd_kafka_topic_t *topic,
                                es_partition_offset *cursor, es_record_callback *on_record,
                                void *context) {
    for (int idle_ms = 0; idle_ms < SCAN_TIMEOUT_MS;) {
        rd_kafka_message_t *message = rd_kafka_consume(topic, cursor->partition, SCAN_STEP_MS);
        if (!message) {
            idle_ms += idle_step_ms(client);
            continue;
        }
        idle_ms = 0;
        const rd_kafka_resp_err_t code = message->err;
        es_record record;
        es_record_fill(&record, message);
        const bool more = !code && on_record(context, &record);
        const bool at_end = code == RD_KAFKA_RESP_ERR__PARTITION_EOF;
        if (!code || at_end) {
            cursor->offset = record.offset + !at_end;
        }
        rd_kafka_message_destroy(message);
        if (!more) {
            return at_end ? RD_KAFKA_RESP_ERR_NO_ERROR : code;
        }
    }
    return RD_KAFKA_RESP_ERR__TIMED_OUT;
}

/* librdkafka's simple consumer needs no group, and so no permission for one. */
bool es_scan(es_client *client, es_partition_offset *cursor, es_record_callback *on_record,
             void *context, es_error *error) {
    rd_kafka_topic_t *topic = open_topic(client, cursor->topic, error);
    if (!topic) {
        return false;
    }
    rd_kafka_resp_err_t code = RD_KAFKA_RESP_ERR_NO_ERROR;
    if (rd_kafka_consume_start(topic, cursor->partition, cursor->offset) != 0) {
        code = rd_kafka_last_error();
    } else {
        code = scan(client, topic, cursor, on_record, context);
        rd_kafka_consume_stop(topic, cursor->partition);
    }
    rd_kafka_topic_destroy(topic);
    return !code ||
           es_fail_kafka(client, code, error, "reading %s/%d", cursor->topic, cursor->partition);
}

/* Partitions that are being read into one queue. */
typedef struct peek {
    const es_partition_offset *offsets;
    rd_kafka_topic_t **topics; /* one for each offset; NULL where it is not being read */
    size_t count;
    size_t left;
    rd_kafka_queue_t *queue;
} peek;

static bool start_peeking(es_client *client, peek *state, size_t index, es_error *error) {
    const es_partition_offset *at = &state->offsets[index];
    rd_kafka_topic_t *topic = open_topic(client, at->topic, error);
    if (topic &&
        rd_kafka_consume_start_queue(topic, at->partition, at->offset, state->queue) != 0) {
        es_fail_kafka(client, rd_kafka_last_error(), error, "reading %s/%d", at->topic,
                      at->partition);
        rd_kafka_topic_destroy(topic);
        return false;
    }
    state->topics[index] = topic;
    state->left += topic != NULL;
    return topic != NULL;
}

static void stop_peeking(peek *state, size_t index) {
    if (state->topics[index]) {
        rd_kafka_consume_stop(state->topics[index], state->offsets[index].partition);
        rd_kafka_topic_destroy(state->topics[index]);
        state->topics[index] = NULL;
        state->left--;
    }
}

static rd_kafka_resp_err_t take_first_records(es_client *client, peek *state,
                                              es_peek_callback *on_record, void *context) {
    rd_kafka_resp_err_t code = RD_KAFKA_RESP_ERR_NO_ERROR;
    for (int idle_ms = 0; state->left && !code;) {
        rd_kafka_message_t *message = rd_kafka_consume_queue(state->queue, SCAN_STEP_MS);
        idle_ms = message ? 0 : idle_ms + idle_step_ms(client);
        if (!message) {
            code = idle_ms < SCAN_TIMEOUT_MS ? code : RD_KAFKA_RESP_ERR__TIMED_OUT;
            continue;
        }
        code = message->err == RD_KAFKA_RESP_ERR__PARTITION_EOF ? code : message->err;
        es_record record;
        es_record_fill(&record, message);
        for (size_t i = 0; i < state->count; i++) {
            if (state->offsets[i].partition == record.partition && state->topics[i] &&
                strcmp(state->offsets[i].topic, record.topic) == 0) {
                if (!message->err) {
                    on_record(context, i, &record);
                }
                stop_peeking(state, i);
            }
        }
        rd_kafka_message_destroy(message);
    }
    return code;
}

/* The partitions share their requests, and each is stopped at its first record. */
bool es_peek(es_client *client, const es_partition_offset *offsets, size_t count,
             es_peek_callback *on_record, void *context, es_error *error) {
    peek state = {offsets, (rd_kafka_topic_t **)es_allocate(count, sizeof(void *), error), count};
    if (!state.topics) {
        return false;
    }
    state.queue = rd_kafka_queue_new(client->kafka);
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = start_peeking(client, &state, i, error);
    }
    const rd_kafka_resp_err_t code =
        done ? take_first_records(client, &state, on_record, context) : 0;
    for (size_t i = 0; i < count; i++) {
        stop_peeking(&state, i);
    }
    rd_kafka_queue_destroy(state.queue);
    free((void *)state.topics);
    return done &&
           (!code || es_fail_kafka(client, code, error, "checking the input's last records"));
}
