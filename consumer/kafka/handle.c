#include "kafka/handle.h"

#include "runtime/clock.h"

#include <stdarg.h>
#include <stdio.h>
#include <syslog.h>

enum { LAST_ERROR_MEMORY_MS = 45000 };

/* librdkafka quotes the rest of a sasl.oauthbearer.config that it cannot read. */
static int printable_length(const char *text) {
    const char *quote = strstr(text, " beginning at: ");
    return (int)(quote ? (size_t)(quote - text) : strlen(text));
}

static void on_log(const rd_kafka_t *kafka, int level, const char *facility, const char *text) {
    const es_client *client = rd_kafka_opaque(kafka);
    /* Lines at the debug level come only where -X debug asks for them. */
    es_log(client->context, level == LOG_DEBUG ? ES_LOG_INFO : ES_LOG_DEBUG, "librdkafka: %s: %.*s",
           facility, printable_length(text), text);
}

static void on_error(rd_kafka_t *kafka, int code, const char *text, void *opaque) {
    (void)kafka;
    es_client *client = opaque;
    if (code == RD_KAFKA_RESP_ERR__ALL_BROKERS_DOWN) {
        client->all_down = true;
        return;
    }
    client->last_error = (rd_kafka_resp_err_t)code;
    client->last_error_ms = es_now_ms();
    snprintf(client->last_error_text, sizeof client->last_error_text, "%.*s",
             printable_length(text), text);
}

/* librdkafka quotes a value that it refuses, which may be a secret under the wrong name. */
static void drop_quoted_value(char *cause) {
    char *start = strstr(cause, "value \"");
    if (start) {
        start += strlen("value");
        const char *rest = strstr(start, "\" for configuration property");
        rest = rest ? rest + 1 : "";
        memmove(start, rest, strlen(rest) + 1);
    }
}

static bool set(rd_kafka_conf_t *conf, const char *name, const char *value, es_error *error) {
    char cause[512];
    if (rd_kafka_conf_set(conf, name, value, cause, sizeof cause) == RD_KAFKA_CONF_OK) {
        return true;
    }
    drop_quoted_value(cause);
    return es_fail(error, ES_ERROR_ARGUMENT, "-X %s: %s", name, cause);
}

/* librdkafka hides a secret from its log and its errors only under the secret's own name. */
static bool check_no_stray_secret(const char *name, const char *value, es_error *error) {
    if (strstr(value, "PRIVATE KEY-----") && !strstr(name, "key.pem")) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "-X %s holds a private key, which belongs in ssl.key.pem", name);
    }
    const bool has_second_setting = strstr(value, ".password=") || strstr(value, ".secret=");
    return !has_second_setting ||
           es_fail(error, ES_ERROR_ARGUMENT,
                   "-X %s runs on into another setting; give each its own -X, or its "
                   "own line",
                   name);
}

static bool set_all(rd_kafka_conf_t *conf, const es_property *properties, es_error *error) {
    for (; properties->name; properties++) {
        if (!set(conf, properties->name, properties->value, error)) {
            return false;
        }
    }
    return true;
}

static bool set_user_property(rd_kafka_conf_t *conf, const char *pair, es_error *error) {
    static const char *const reserved[] = {
        "acks",
        "request.required.acks",
        "auto.commit.enable",
        "auto.offset.reset",
        "enable.auto.commit",
        "enable.idempotence",
        "enable.partition.eof",
        "group.id",
        "group.protocol",
        "isolation.level",
        "partition.assignment.strategy",
        "transactional.id",
    };
    char name[128];
    const size_t length = strcspn(pair, "=");
    snprintf(name, sizeof name, "%.*s", (int)length, pair);
    const char *bare = strncmp(name, "topic.", 6) == 0 ? name + 6 : name;
    for (size_t i = 0; i < ES_COUNT_OF(reserved); i++) {
        if (strcmp(bare, reserved[i]) == 0) {
            return es_fail(error, ES_ERROR_ARGUMENT,
                           "-X %s cannot be set: counting each event once depends on it", name);
        }
    }
    const char *value = pair + length + 1;
    return check_no_stray_secret(name, value, error) && set(conf, name, value, error);
}

rd_kafka_conf_t *es_handle_configure(es_client *client, const es_property *defaults,
                                     es_error *error) {
    const es_kafka_settings *settings = client->settings;
    const es_property common[] = {
        {"bootstrap.servers", settings->brokers},
        {"client.id", "edgesketch"},
        {"allow.auto.create.topics", "false"},
        {"reconnect.backoff.max.ms", "2000"},
        {"socket.keepalive.enable", "true"},
        {"socket.nagle.disable", "true"},
        {"socket.timeout.ms", "20000"},
        {"topic.metadata.refresh.interval.ms", "5000"},
        {NULL, NULL},
    };
    rd_kafka_conf_t *conf = rd_kafka_conf_new();
    rd_kafka_conf_set_opaque(conf, client);
    rd_kafka_conf_set_log_cb(conf, on_log);
    rd_kafka_conf_set_error_cb(conf, on_error);
    bool done = set_all(conf, common, error) && set_all(conf, defaults, error);
    for (size_t i = 0; done && i < settings->properties.count; i++) {
        done = set_user_property(conf, settings->properties.items[i], error);
    }
    if (!done) {
        rd_kafka_conf_destroy(conf);
        return NULL;
    }
    return conf;
}

bool es_handle_open(es_client *client, rd_kafka_type_t type, rd_kafka_conf_t *conf,
                    es_error *error) {
    char cause[512];
    if (!conf) {
        return false;
    }
    client->kafka = rd_kafka_new(type, conf, cause, sizeof cause);
    if (!client->kafka) {
        rd_kafka_conf_destroy(conf);
        const bool of_key = strstr(cause, "ssl.key.") && !strstr(cause, "system lib");
        return es_fail(error, ES_ERROR_ARGUMENT, "librdkafka refuses its settings: %s%s", cause,
                       of_key ? "; check the key, and ssl.key.password" : "");
    }
    return true;
}

void es_handle_close(es_client *client) {
    if (client->kafka) {
        rd_kafka_destroy_flags(client->kafka, RD_KAFKA_DESTROY_F_NO_CONSUMER_CLOSE);
        client->kafka = NULL;
    }
}

bool es_is_denial(rd_kafka_resp_err_t code) {
    return code == RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED ||
           code == RD_KAFKA_RESP_ERR_GROUP_AUTHORIZATION_FAILED ||
           code == RD_KAFKA_RESP_ERR_CLUSTER_AUTHORIZATION_FAILED;
}

static es_status status_of(rd_kafka_resp_err_t code) {
    switch (code) {
    case RD_KAFKA_RESP_ERR_MSG_SIZE_TOO_LARGE:
    case RD_KAFKA_RESP_ERR_RECORD_LIST_TOO_LARGE:
        return ES_ERROR_LIMIT;
    case RD_KAFKA_RESP_ERR_TOPIC_EXCEPTION:
    case RD_KAFKA_RESP_ERR_INVALID_RECORD:
    case RD_KAFKA_RESP_ERR_INVALID_TIMESTAMP:
    case RD_KAFKA_RESP_ERR_INVALID_SESSION_TIMEOUT:
    case RD_KAFKA_RESP_ERR_INCONSISTENT_GROUP_PROTOCOL:
    case RD_KAFKA_RESP_ERR_FENCED_INSTANCE_ID:
    case RD_KAFKA_RESP_ERR__UNSUPPORTED_FEATURE:
    case RD_KAFKA_RESP_ERR__BAD_COMPRESSION:
    case RD_KAFKA_RESP_ERR__NOT_IMPLEMENTED:
        return ES_ERROR_SYSTEM;
    default:
        return es_is_denial(code) ? ES_ERROR_SYSTEM : ES_ERROR_UNAVAILABLE;
    }
}

void es_handle_explain(es_client *client, rd_kafka_resp_err_t code, es_error *error,
                       const char *subject, ...) {
    char what[400];
    va_list arguments;
    va_start(arguments, subject);
    vsnprintf(what, sizeof what, subject, arguments);
    va_end(arguments);
    rd_kafka_poll(client->kafka, 0);
    const es_status status = status_of(code);
    const bool known = status == ES_ERROR_UNAVAILABLE && client->last_error &&
                       es_now_ms() - client->last_error_ms < LAST_ERROR_MEMORY_MS;
    es_error_set(error, status, "%s: %s%s%s%s", what,
                 es_is_denial(code) ? "permission denied: " : "", rd_kafka_err2str(code),
                 known ? "; " : "", known ? client->last_error_text : "");
}

static bool read_header(void *message, size_t index, es_header *header) {
    rd_kafka_headers_t *headers = NULL;
    const void *value = NULL;
    const bool found =
        !rd_kafka_message_headers(message, &headers) &&
        !rd_kafka_header_get_all(headers, index, &header->name, &value, &header->value.size);
    header->value.data = value;
    return found;
}

void es_record_fill(es_record *record, rd_kafka_message_t *message) {
    *record = (es_record){
        .topic = message->rkt ? rd_kafka_topic_name(message->rkt) : "",
        .partition = message->partition,
        .offset = message->offset,
        .timestamp_ms = rd_kafka_message_timestamp(message, NULL),
        .key = {message->key, message->key_len},
        .value = {message->payload, message->len},
        .message = message,
        .read_header = read_header,
    };
}

rd_kafka_topic_partition_list_t *es_partition_list_of(const es_partition_offset *offsets,
                                                      size_t count) {
    rd_kafka_topic_partition_list_t *list = rd_kafka_topic_partition_list_new((int)count);
    for (size_t i = 0; i < count; i++) {
        rd_kafka_topic_partition_list_add(list, offsets[i].topic, offsets[i].partition)->offset =
            offsets[i].offset;
    }
    return list;
}
