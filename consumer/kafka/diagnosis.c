/* librdkafka has one code for all that can go wrong with a connection, so the causes are told apart
 * by its words and OpenSSL's. Words that are not known here are still shown, without advice. */
#include "kafka/diagnosis.h"

#include <strings.h>

enum { SCRAM_FIXED_VERSION = 0x020601ff };

static bool setting_begins(const es_client *client, const char *name, const char *start) {
    char value[64] = "";
    size_t size = sizeof value;
    rd_kafka_conf_get(rd_kafka_conf(client->kafka), name, value, &size);
    return strncasecmp(value, start, strlen(start)) == 0;
}

static bool says(const es_client *client, const char *words) {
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
    if (says(client, "certificate verify failed")) {
        return "the broker's certificate is not trusted, has expired, or is for another host name; "
               "check ssl.ca.location and the name in --brokers";
    }
    if (says(client, "alert") && (says(client, "certificate") || says(client, "unknown ca"))) {
        return "the broker wants a client certificate that it trusts; check "
               "ssl.certificate.location and ssl.key.location";
    }
    if (says(client, "SSL handshake failed") && !says(client, "alert")) {
        return "the port may not speak TLS; check it, and security.protocol";
    }
    return NULL;
}

const char *es_diagnose(const es_client *client) {
    if (client->last_error == RD_KAFKA_RESP_ERR__AUTHENTICATION) {
        return diagnose_login(client);
    }
    if (says(client, "require SASL")) {
        return "the port may expect a login; set security.protocol to SASL_SSL or SASL_PLAINTEXT";
    }
    if (setting_begins(client, "security.protocol", "ssl") ||
        setting_begins(client, "security.protocol", "sasl_ssl")) {
        return diagnose_tls(client);
    }
    return says(client, "SSL listener") || says(client, "Invalid response size")
               ? "the port may expect TLS; set security.protocol to SSL or SASL_SSL"
               : NULL;
}
