#include "state/job_setup.h"

#include "runtime/clock.h"
#include "state/group_check.h"
#include "state/input_record.h"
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

static es_key random_key(const char *prefix) {
    es_key key;
    uint64_t id = (uint64_t)es_epoch_ms();
    (void)!getentropy(&id, sizeof id);
    snprintf(key.text, sizeof key.text, "%s%016" PRIx64, prefix, id);
    return key;
}

static bool write_job_record(es_state_topic *state, es_key *key, es_error *error) {
    *key = random_key(ES_KEY_JOB);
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
    if (!es_list_count(&state->index.job_records) && !write_job_record(state, &own, error)) {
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

/* ---- The input record ---- */

static bool add_stored_topics(const es_state_topic *state, es_names *topics, es_error *error) {
    for (size_t i = 0; i < es_list_count(&state->index.partitions); i++) {
        const es_partition_index *indexed = state->index.partitions.items[i];
        if (es_stored_extent_of(indexed).position && !es_names_find(topics, indexed->topic) &&
            !es_names_add(topics, indexed->topic, strlen(indexed->topic), error)) {
            return false;
        }
    }
    return true;
}

/* A job of release 1 has recorded nothing, and takes on what it is first started with. But its
 * group was its name, and a process with none of its topics is another team's. */
static json_t *implied_record(const es_state_topic *state) {
    es_config past = *state->config;
    es_names stored = {0};
    bool shares_topic = !add_stored_topics(state, &stored, NULL) || !stored.count;
    for (size_t i = 0; i < stored.count; i++) {
        shares_topic |= es_names_find(&past.job.topics, stored.items[i]) != NULL;
    }
    past.job.topics = shares_topic ? past.job.topics : stored;
    past.job.group_id = stored.count ? NULL : past.job.group_id;
    json_t *record = es_json_with(es_input_record_of(&past, false), "revision", json_integer(0));
    es_names_release(&stored);
    return record;
}

/* Then its flags can be corrected freely, as after they did not fit the topic. */
static bool has_read_nothing(const es_state_topic *state) {
    bool nothing = state->has_no_workers;
    for (size_t i = 0; i < es_list_count(&state->index.partitions); i++) {
        const es_position *at = es_stored_extent_of(state->index.partitions.items[i]).position;
        nothing &= !at || at->next_offset == at->start_offset;
    }
    return nothing;
}

/* `next` is what this process has to record, or NULL. */
static bool reconcile_input(const es_state_topic *state, const json_t *own, json_t **next,
                            es_error *error) {
    const es_job_settings *job = &state->config->job;
    json_t *recorded = state->input ? json_deep_copy(state->input) : implied_record(state);
    const json_t *flags = json_object_get(own, "flags");
    if (flags && !json_equal(flags, json_object_get(recorded, "flags")) &&
        has_read_nothing(state)) {
        json_object_del(recorded, "flags");
    }
    const bool done =
        (recorded && own)
            ? es_input_record_reconcile(recorded, own, job->accepted_changes, next, error)
            : es_fail_memory(error);
    json_decref(recorded);
    /* A coordinator leaves the state of release 1 as it is, so that one can still go back. */
    if (done && !*next && !state->input && !es_list_count(&state->index.job_records)) {
        *next = json_deep_copy(own);
    }
    return done || es_fail_at(error, "this process does not match the job %s", job->name);
}

/* Of processes that write the same revision, the first in the log holds, and the others try again.
 */
static bool agree_on_input(es_state_topic *state, const json_t *own, es_error *error) {
    while (true) {
        json_t *next = NULL;
        const bool fits = reconcile_input(state, own, &next, error);
        if (!fits || !next) {
            return fits;
        }
        const es_key key = random_key(ES_KEY_INPUT);
        const es_key former = state->input ? state->input_key : (es_key){""};
        char *text = es_json_dump(next, error);
        json_decref(next);
        const bool written = text && es_state_topic_put(state, &key, es_bytes_of(text), error) &&
                             es_state_topic_flush(state, error) &&
                             es_state_topic_refresh(state, error);
        free(text);
        state->has_no_workers = false;
        const es_key *unused = strcmp(state->input_key.text, key.text) == 0 ? &former : &key;
        if (!written ||
            (unused->text[0] && !(es_state_topic_put(state, unused, (es_bytes){0}, error) &&
                                  es_state_topic_flush(state, error)))) {
            return false;
        }
        if (!state->input) {
            return es_fail(error, ES_ERROR_UNAVAILABLE,
                           "the job's input record is not yet readable");
        }
    }
}

/* ---- The consumer group ---- */

/* A worker records its flags, and a process of release 1 its job record, before it joins. */
static bool has_used_group(const es_state_topic *state) {
    if (!state->input) {
        return es_list_count(&state->index.job_records) &&
               strcmp(es_group_of(&state->config->job), state->config->job.name) == 0;
    }
    const char *recorded = json_string_value(es_json_at(state->input, "job.group-id"));
    return recorded && strcmp(recorded, es_group_of(&state->config->job)) == 0 &&
           json_object_get(state->input, "flags");
}

/* The group is asked first, so that the state has the record of any member that is seen. A
 * coordinator's group is known by its one topic, which no other application reads under that name.
 */
static bool check_group(es_state_topic *state, bool worker, es_error *error) {
    const es_job_settings *job = &state->config->job;
    const char *name = worker ? es_group_of(job) : state->group;
    es_group_description group;
    es_names topics = {0};
    bool done =
        es_describe_group(state->client, name, &group, error) &&
        es_partition_count(state->client, job->state_topic, &state->partitions, error) &&
        (!state->partitions || es_state_topic_refresh(state, error)) &&
        (worker ? add_stored_topics(state, &topics, error)
                : es_names_add(&topics, job->output_topic, strlen(job->output_topic), error));
    for (size_t i = 0; done && worker && i < job->topics.count; i++) {
        done = es_names_add(&topics, job->topics.items[i], strlen(job->topics.items[i]), error);
    }
    const es_group_evidence evidence = {state->mark, &topics, !worker || has_used_group(state)};
    state->has_no_workers = done && worker && !group.members;
    done = done && es_check_group(name, &group, &evidence, error);
    es_group_description_release(&group);
    es_names_release(&topics);
    return done;
}

/* A coordinator makes no new job that its workers would be refused for, where it may ask. */
static bool check_groups(es_state_topic *state, es_state_role role, es_error *error) {
    return check_group(state, role == ES_STATE_WORKER, error) &&
           (role == ES_STATE_WORKER || es_list_count(&state->index.job_records) ||
            check_group(state, true, error) || error->status != ES_ERROR_MISMATCH);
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

/* Nothing is created or written until the group is known to be the job's. The input record of a new
 * job comes before its job record, which on its own marks a job of release 1. */
static bool prepare(es_state_topic *state, es_state_role role, const json_t *own_input,
                    es_error *error) {
    const es_config *config = state->config;
    for (size_t i = 0; i < config->job.topics.count; i++) {
        if (!check_input(state, config->job.topics.items[i], error)) {
            return false;
        }
    }
    es_topic_spec plans[ES_JOB_TOPICS];
    es_job_topics(config, plans);
    return check_groups(state, role, error) &&
           es_ensure_topics(state->client, plans, ES_JOB_TOPICS, error) &&
           es_partition_count(state->client, config->job.state_topic, &state->partitions, error) &&
           (state->partitions ||
            es_fail(error, ES_ERROR_UNAVAILABLE, "the topic %s has not appeared", plans[0].name)) &&
           es_state_topic_refresh(state, error) &&
           (!es_list_count(&state->index.job_records) ||
            match_job_record(state, state->index.job_records.items, error)) &&
           agree_on_input(state, own_input, error) && agree_on_settings(state, error);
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
    snprintf(state->group, sizeof state->group, role == ES_STATE_WORKER ? "%s" : "%s.coordinator",
             es_group_of(&config->job));
    snprintf(state->mark, sizeof state->mark, "edgesketch %s", config->job.state_topic);
    json_t *own_input = es_input_record_of(config, role == ES_STATE_WORKER);
    es_retry retry = {.activity = "open the job's topics"};
    while (!prepare(state, role, own_input, error) ||
           (role == ES_STATE_WORKER && !write_format_record(state, error))) {
        if (es_stopping(context) || !es_retry_wait(context, &retry, error)) {
            json_decref(own_input);
            return false;
        }
    }
    state->own_input = own_input;
    es_retry_succeeded(context, &retry);
    check_topic_configs(state);
    return true;
}
