#include "state/job_setup.h"

#include "runtime/clock.h"
#include "state/job_record.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

enum { STATE_PARTITIONS = 8, INPUT_TIMEOUT_MS = 3000 };

void es_job_topics(const es_config *config, es_topic_spec plans[ES_JOB_TOPICS]) {
    /* Only closed log segments are compacted, and most of what is written is soon obsolete. */
    static const es_topic_tuning compacted_soon[] = {
        {"segment.ms", "300000",
         "obsolete state stays until a log segment is full or the cluster's own time is up, and a "
         "process takes longer to start"},
        {"segment.bytes", "67108864",
         "each partition can hold a whole log segment of obsolete state, 1 GiB by default, and a "
         "process takes longer to start"},
        {"min.cleanable.dirty.ratio", "0.1",
         "the topic can take about twice the room before it is compacted"},
        {"delete.retention.ms", "600000",
         "tombstones stay for a day by default, and a process takes longer to start"},
        {NULL}};
    /* A day of reports, and the last one for ever. */
    static const es_topic_tuning output[] = {
        {"min.compaction.lag.ms", "86400000",
         "a report can be compacted away as soon as a later one has its key"},
        {NULL}};
    /* A rejected message has grown by its headers, and may have been compressed better. */
    static const es_topic_tuning rejected[] = {
        {"max.message.bytes", "67108864",
         "a large rejected message goes there without its content"},
        {NULL}};
    plans[0] = (es_topic_spec){config->job.state_topic, STATE_PARTITIONS, true, compacted_soon};
    plans[1] = (es_topic_spec){config->job.output_topic, 1, true, output};
    plans[2] = (es_topic_spec){config->job.rejected_topic, 1, false, rejected};
}

/* A topic that is being created along with the job gets a moment to appear. */
static bool check_input(es_state_topic *state, const char *topic, es_error *error) {
    const int64_t deadline_ms = es_now_ms() + INPUT_TIMEOUT_MS;
    int32_t count = 0;
    while (es_partition_count(state->client, topic, &count, error)) {
        if (count) {
            return true;
        }
        if (es_now_ms() >= deadline_ms || !es_pause(state->context, 100)) {
            return es_fail(error, ES_ERROR_SYSTEM, "the input topic %s does not exist at %s", topic,
                           state->config->kafka.brokers);
        }
    }
    return false;
}

bool es_job_input_is_compacted(es_state_topic *state, const char *topic) {
    es_topic_config described;
    return es_describe_topic(state->client, topic, &described) && described.compacts;
}

static void check_topic_configs(es_state_topic *state) {
    const es_config *config = state->config;
    for (size_t i = 0; i < config->job.topics.count; i++) {
        if (es_job_input_is_compacted(state, config->job.topics.items[i])) {
            es_log(state->context, ES_LOG_WARNING,
                   "the input topic %s is compacted, so part of its history may be missing",
                   config->job.topics.items[i]);
        }
    }
    es_topic_config described;
    if (!es_describe_topic(state->client, config->job.state_topic, &described)) {
        return;
    }
    es_state_topic_set_limit(state, described.max_message_bytes);
    if (described.deletes) {
        es_log(state->context, ES_LOG_WARNING,
               "retention will delete the job's state from the topic %s; set its cleanup.policy to "
               "compact",
               config->job.state_topic);
    }
}

static bool write_job_record(es_state_topic *state, es_key *key, es_error *error) {
    uint64_t id = (uint64_t)es_epoch_ms();
    (void)!getentropy(&id, sizeof id);
    snprintf(key->text, sizeof key->text, ES_KEY_JOB "%016" PRIx64, id);
    es_buffer job_record = {0};
    const bool done =
        es_job_record_encode(state->config, &job_record, error) &&
        es_state_topic_put(state, key, (es_bytes){job_record.data, job_record.size}, error) &&
        es_state_topic_flush(state, error) && es_state_topic_refresh(state, error);
    es_buffer_release(&job_record);
    return done;
}

static bool match_job_record(es_state_topic *state, const es_job_record *job_record,
                             es_error *error) {
    const es_config *config = state->config;
    if (es_job_record_match(config, (es_bytes){job_record->value.data, job_record->value.size},
                            error)) {
        return true;
    }
    const es_error cause = *error;
    if (cause.status != ES_ERROR_MISMATCH) {
        return es_fail_at(error, "the job's settings in the topic %s", config->job.state_topic);
    }
    return es_fail(error, ES_ERROR_MISMATCH,
                   "this process does not match the state of the job %s: %s. Use the "
                   "job's settings, or start a new job under another --job",
                   config->job.name, cause.message);
}

/* Processes that start together each write a job record. The first in the log holds, and the others
 * take theirs back. */
static bool agree_on_settings(es_state_topic *state, es_error *error) {
    es_key own = {""};
    if (!es_state_topic_refresh(state, error) ||
        (!es_list_count(&state->index.job_records) && !write_job_record(state, &own, error))) {
        return false;
    }
    if (!es_list_count(&state->index.job_records)) {
        return es_fail(error, ES_ERROR_UNAVAILABLE, "the job's settings are not yet readable");
    }
    const es_job_record *first = &state->index.job_records.items[0];
    if (own.text[0] && strcmp(own.text, first->key.text) != 0 &&
        !(es_state_topic_put(state, &own, (es_bytes){0}, error) &&
          es_state_topic_flush(state, error))) {
        return false;
    }
    state->job_key = first->key;
    return match_job_record(state, first, error);
}

/* Release 1 does not know segments. Its workers would remove what they stand on, and its
 * coordinator would fall silent, so this record stops both. */
static bool write_format_record(es_state_topic *state, es_error *error) {
    char text[32];
    snprintf(text, sizeof text, "{\"format\":%d}", ES_STATE_FORMAT);
    return state->index.has_format_record ||
           (es_state_topic_put(state, &(es_key){ES_KEY_FORMAT}, es_bytes_of(text), error) &&
            es_state_topic_flush(state, error));
}

static bool prepare(es_state_topic *state, es_error *error) {
    const es_config *config = state->config;
    for (size_t i = 0; i < config->job.topics.count; i++) {
        if (!check_input(state, config->job.topics.items[i], error)) {
            return false;
        }
    }
    es_topic_spec plans[ES_JOB_TOPICS];
    es_job_topics(config, plans);
    return es_ensure_topics(state->client, plans, ES_JOB_TOPICS, error) &&
           es_partition_count(state->client, config->job.state_topic, &state->partitions, error) &&
           (state->partitions ||
            es_fail(error, ES_ERROR_UNAVAILABLE, "the topic %s has not appeared", plans[0].name)) &&
           agree_on_settings(state, error);
}

bool es_job_join(es_state_topic *state, const es_context *context, const es_config *config,
                 es_state_role role, es_error *error) {
    if (!es_state_topic_open(state, context, config, role, error)) {
        /* Brokers that have never answered are more likely mistyped than away. */
        if (error->status == ES_ERROR_UNAVAILABLE && !es_stopping(context)) {
            error->status = ES_ERROR_SYSTEM;
        }
        return false;
    }
    es_retry retry = {.activity = "open the job's topics"};
    while (!prepare(state, error) ||
           (role == ES_STATE_WORKER && !write_format_record(state, error))) {
        if (es_stopping(context) || !es_retry_wait(context, &retry, error)) {
            return false;
        }
    }
    es_retry_succeeded(context, &retry);
    check_topic_configs(state);
    return true;
}
