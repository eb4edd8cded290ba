/* Following the state topic's index. */
#include "state/state_topic.h"

#include <inttypes.h>

enum { SECOND_LOOK_MS = 3000 };

bool es_state_topic_open(es_state_topic *store, const es_context *context, const es_config *config,
                         bool writable, es_error *error) {
    *store = (es_state_topic){.context = context,
                              .config = config,
                              .client = es_client_connect(context, &config->kafka, error)};
    if (store->client && writable) {
        store->producer = es_record_producer_new(context, &config->kafka, ES_SEND_STATE, error);
        return store->producer != NULL;
    }
    return store->client != NULL;
}

void es_state_topic_close(es_state_topic *store) {
    es_record_producer_free(store->producer);
    es_client_free(store->client);
    es_index_release(&store->index);
    *store = (es_state_topic){0};
}

typedef struct refresh {
    es_state_topic *store;
    int64_t end;
    es_error error;
} refresh;

static bool apply_record(void *context, const es_record *record) {
    refresh *state = context;
    es_state_topic *store = state->store;
    if (!es_index_apply(&store->index, record->key, record->value, &state->error)) {
        es_error_prefix(&state->error, "the record at offset %" PRId64 " of %s/0", record->offset,
                        record->topic);
        if (state->error.status != ES_ERROR_INPUT) {
            return false;
        }
        es_log(store->context, ES_LOG_WARNING, "%s; it is corrupt, and ignored",
               state->error.message);
        state->error.status = ES_OK;
    }
    return record->offset + 1 < state->end;
}

static bool holds_job_record(const es_state_topic *store) {
    return es_list_count(&store->index.job_records) &&
           strcmp(store->index.job_records.items[0].key.text, store->job_record.text) == 0;
}

static bool fail_lost(const es_state_topic *store, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM,
                   "the topic %s has lost the job's state: it was deleted or emptied while in "
                   "use. Start again, and the job is rebuilt from its input",
                   store->config->job.state_topic);
}

/* Asked twice, since a broker can be a moment behind on a topic that is new. */
static bool is_deleted(es_state_topic *store) {
    const char *topic = store->config->job.state_topic;
    int32_t count = 0;
    return store->job_record.text[0] && es_partition_count(store->client, topic, &count, NULL) &&
           count == 0 && es_pause(store->context, SECOND_LOOK_MS) &&
           es_partition_count(store->client, topic, &count, NULL) && count == 0;
}

bool es_state_topic_refresh(es_state_topic *store, es_error *error) {
    const char *topic = store->config->job.state_topic;
    es_offset_range span;
    if (!es_partition_range(store->client, topic, 0, &span, error)) {
        return is_deleted(store) && fail_lost(store, error);
    }
    if (span.end < store->index_offset) {
        es_index_release(&store->index);
        store->index_offset = 0;
    }
    es_partition_offset place = {
        topic, 0, store->index_offset > span.start ? store->index_offset : span.start};
    refresh state = {store, span.end, {ES_OK, ""}};
    const bool done =
        place.offset >= span.end || es_scan(store->client, &place, apply_record, &state, error);
    store->index_offset = place.offset;
    if (state.error.status != ES_OK) {
        *error = state.error;
        return false;
    }
    return done &&
           (!store->job_record.text[0] || holds_job_record(store) || fail_lost(store, error));
}

bool es_state_topic_put(es_state_topic *store, const es_key *key, es_bytes value, es_error *error) {
    const es_producer_record record = {
        .topic = store->config->job.state_topic,
        .key = es_bytes_of(key->text),
        .value = value,
    };
    return es_record_producer_send(store->producer, &record, error);
}
