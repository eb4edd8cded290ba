#include "state/job_setup.h"

#include "state/job_record.h"
#include "runtime/clock.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

enum { STATE_PARTITIONS = 8, INPUT_PATIENCE_MS = 3000 };

void es_job_topics(const es_config *config, es_topic_plan plans[ES_JOB_TOPICS]) {
    /* Only closed segments are compacted, and most of what is written is soon obsolete. */
    static const char *const state[] = {"segment.ms=300000", "segment.bytes=67108864",
                                        "min.cleanable.dirty.ratio=0.1",
                                        "delete.retention.ms=600000", NULL};
    /* A day of reports, and the last one for ever. */
    static const char *const output[] = {"min.compaction.lag.ms=86400000", NULL};
    /* A rejected message has grown by its headers, and may have been compressed better. */
    static const char *const rejected[] = {"max.message.bytes=67108864", NULL};
    plans[0] = (es_topic_plan){config->state_topic, STATE_PARTITIONS, true, state};
    plans[1] = (es_topic_plan){config->output_topic, 1, true, output};
    plans[2] = (es_topic_plan){config->rejected_topic, 1, false, rejected};
}

/* A topic that is being created along with the job gets a moment to appear. */
static bool check_input(es_store *store, const char *topic, es_error *error) {
    const int64_t deadline_ms = es_now_ms() + INPUT_PATIENCE_MS;
    int32_t count = 0;
    while (es_partition_count(store->client, topic, &count, error)) {
        if (count) {
            return true;
        }
        if (es_now_ms() >= deadline_ms || !es_pause(store->context, 100)) {
            return es_fail(error, ES_ERROR_SYSTEM, "the input topic %s does not exist at %s", topic,
                           store->context->config.brokers);
        }
    }
    return false;
}

bool es_job_input_is_compacted(es_store *store, const char *topic) {
    es_cleanup cleanup;
    return es_topic_cleanup(store->client, topic, &cleanup) && cleanup.compacts;
}

static void warn_of_cleanup(es_store *store) {
    const es_config *config = &store->context->config;
    for (size_t i = 0; i < config->topics.count; i++) {
        if (es_job_input_is_compacted(store, config->topics.items[i])) {
            es_log(store->context, ES_LOG_WARNING,
                   "the input topic %s is compacted, so part of its history may be missing",
                   config->topics.items[i]);
        }
    }
    es_cleanup cleanup;
    if (es_topic_cleanup(store->client, config->state_topic, &cleanup) && cleanup.deletes) {
        es_log(store->context, ES_LOG_WARNING,
               "retention will delete the job's state from the topic %s; set its cleanup.policy to "
               "compact",
               config->state_topic);
    }
}

static bool write_claim(es_store *store, es_key *key, es_error *error) {
    uint64_t id = (uint64_t)es_epoch_ms();
    (void)!getentropy(&id, sizeof id);
    snprintf(key->text, sizeof key->text, ES_KEY_JOB "%016" PRIx64, id);
    es_buffer claim = {0};
    const bool done = es_claim_encode(&store->context->config, &claim, error) &&
                      es_store_put(store, key, (es_bytes){claim.data, claim.size}, error) &&
                      es_sender_flush(store->sender, error) && es_store_refresh(store, error);
    es_buffer_release(&claim);
    return done;
}

static bool match_claim(es_store *store, const es_claim *claim, es_error *error) {
    const es_config *config = &store->context->config;
    if (es_claim_match(config, (es_bytes){claim->sketch.data, claim->sketch.size}, error)) {
        return true;
    }
    const es_error cause = *error;
    if (cause.status != ES_ERROR_MISMATCH) {
        return es_fail_at(error, "the job's settings in the topic %s", config->state_topic);
    }
    return es_fail(error, ES_ERROR_MISMATCH,
                   "this process does not match the state of the job %s: %s. Use the "
                   "job's settings, or start a new job under another --job",
                   config->job, cause.message);
}

/* Processes that start together each write a claim. The first in the log holds, and the others
 * take theirs back. */
static bool agree_on_settings(es_store *store, es_error *error) {
    es_key own = {""};
    if (!es_store_refresh(store, error) ||
        (!es_list_count(&store->index.claims) && !write_claim(store, &own, error))) {
        return false;
    }
    if (!es_list_count(&store->index.claims)) {
        return es_fail(error, ES_ERROR_UNAVAILABLE, "the job's settings are not yet readable");
    }
    const es_claim *first = &store->index.claims.items[0];
    if (own.text[0] && strcmp(own.text, first->key.text) != 0 &&
        !(es_store_put(store, &own, (es_bytes){0}, error) &&
          es_sender_flush(store->sender, error))) {
        return false;
    }
    store->claim = first->key;
    return match_claim(store, first, error);
}

static bool prepare(es_store *store, es_error *error) {
    const es_config *config = &store->context->config;
    for (size_t i = 0; i < config->topics.count; i++) {
        if (!check_input(store, config->topics.items[i], error)) {
            return false;
        }
    }
    es_topic_plan plans[ES_JOB_TOPICS];
    es_job_topics(config, plans);
    return es_ensure_topics(store->client, plans, ES_JOB_TOPICS, error) &&
           es_partition_count(store->client, config->state_topic, &store->partitions, error) &&
           (store->partitions ||
            es_fail(error, ES_ERROR_UNAVAILABLE, "the topic %s has not appeared", plans[0].name)) &&
           agree_on_settings(store, error);
}

bool es_job_join(es_store *store, const es_context *context, es_error *error) {
    if (!es_store_open(store, context, true, error)) {
        /* Brokers that have never answered are more likely mistyped than away. */
        if (error->status == ES_ERROR_UNAVAILABLE && !es_stopping(context)) {
            error->status = ES_ERROR_SYSTEM;
        }
        return false;
    }
    es_outage outage = {.activity = "open the job's topics"};
    while (!prepare(store, error)) {
        if (es_stopping(context) || !es_outage_bear(context, &outage, error)) {
            return false;
        }
    }
    es_outage_end(context, &outage);
    warn_of_cleanup(store);
    return true;
}
