/* Following the state topic's index. */
#include "state/state_topic.h"

#include <inttypes.h>

enum { SECOND_LOOK_MS = 3000 };

bool es_store_open(es_store *store, const es_context *context, bool writable, es_error *error) {
    *store = (es_store){.context = context, .client = es_client_connect(context, error)};
    if (store->client && writable) {
        store->sender = es_sender_new(context, ES_SEND_STATE, error);
        return store->sender != NULL;
    }
    return store->client != NULL;
}

void es_store_close(es_store *store) {
    es_sender_free(store->sender);
    es_client_free(store->client);
    es_index_release(&store->index);
    *store = (es_store){0};
}

typedef struct refresh {
    es_store *store;
    int64_t end;
    es_error error;
} refresh;

static bool apply_record(void *context, const es_record *record) {
    refresh *state = context;
    es_store *store = state->store;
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

static bool holds_claim(const es_store *store) {
    return es_list_count(&store->index.claims) &&
           strcmp(store->index.claims.items[0].key.text, store->claim.text) == 0;
}

static bool fail_lost(const es_store *store, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM,
                   "the topic %s has lost the job's state: it was deleted or emptied while in "
                   "use. Start again, and the job is rebuilt from its input",
                   store->context->config.state_topic);
}

/* Asked twice, since a broker can be a moment behind on a topic that is new. */
static bool is_deleted(es_store *store) {
    const char *topic = store->context->config.state_topic;
    int32_t count = 0;
    return store->claim.text[0] && es_partition_count(store->client, topic, &count, NULL) &&
           count == 0 && es_pause(store->context, SECOND_LOOK_MS) &&
           es_partition_count(store->client, topic, &count, NULL) && count == 0;
}

bool es_store_refresh(es_store *store, es_error *error) {
    const char *topic = store->context->config.state_topic;
    es_span span;
    if (!es_partition_span(store->client, topic, 0, &span, error)) {
        return is_deleted(store) && fail_lost(store, error);
    }
    if (span.end < store->index_offset) {
        es_index_release(&store->index);
        store->index_offset = 0;
    }
    es_place place = {topic, 0,
                      store->index_offset > span.start ? store->index_offset : span.start};
    refresh state = {store, span.end, {ES_OK, ""}};
    const bool done =
        place.offset >= span.end || es_scan(store->client, &place, apply_record, &state, error);
    store->index_offset = place.offset;
    if (state.error.status != ES_OK) {
        *error = state.error;
        return false;
    }
    return done && (!store->claim.text[0] || holds_claim(store) || fail_lost(store, error));
}

bool es_store_put(es_store *store, const es_key *key, es_bytes value, es_error *error) {
    const es_outgoing record = {
        .topic = store->context->config.state_topic,
        .key = es_bytes_of(key->text),
        .value = value,
    };
    return es_sender_queue(store->sender, &record, error);
}
