/* Decodes a topic's first messages, to see whether the input settings fit it. */
#include "input/messages/decode_check.h"

enum {
    MESSAGES_PER_PARTITION = 1000,
    MAX_PARTITIONS = 32, /* that have messages */
    MIN_MESSAGES = 20,
    FAILURES_PER_SUCCESS = 19,
};

typedef struct check {
    es_decoder *decoder;
    size_t good; /* in the present partition */
    size_t bad;
    size_t all_bad;
    es_error first;
    es_error failure; /* one that is not a message's fault */
} check;

static bool try_record(void *context, const es_record *record) {
    check *state = context;
    es_error error;
    /* A change that is understood but lacks its old row is not for the settings to mend. */
    if (es_decode(state->decoder, record, NULL, &error) || state->decoder->mapping.lost_change) {
        state->good += record->value.data != NULL;
    } else if (!es_is_rejection(&error)) {
        state->failure = error;
        return false;
    } else if (state->bad++ == 0 && state->all_bad == 0) {
        state->first = error;
        es_error_prefix(&state->first, "offset %lld of partition %d", (long long)record->offset,
                        record->partition);
    }
    return state->good + state->bad < MESSAGES_PER_PARTITION;
}

bool es_check_topic_decodes(es_client *client, es_decoder *decoder, const char *topic, bool *fits,
                            es_error *error) {
    int32_t partitions = 0;
    if (!es_partition_count(client, topic, &partitions, error)) {
        return false;
    }
    check state = {decoder};
    size_t tried = 0;
    size_t all_good = 0;
    for (int32_t partition = 0; partition < partitions && tried < MAX_PARTITIONS && !*fits;
         partition++) {
        es_partition_offset place = {topic, partition, 0};
        state.good = state.bad = 0;
        if (!es_scan(client, &place, try_record, &state, error)) {
            return false;
        }
        if (state.failure.status != ES_OK) {
            *error = state.failure;
            return false;
        }
        *fits = state.good * FAILURES_PER_SUCCESS > state.bad;
        tried += state.bad > 0;
        state.all_bad += state.bad;
        all_good += state.good;
    }
    return *fits || state.all_bad < MIN_MESSAGES ||
           es_fail(error, ES_ERROR_SYSTEM,
                   "%zu of the first %zu messages of the topic %s cannot be read, so the settings "
                   "do not seem to fit it "
                   "(--keep-rejecting goes on all the same). At %s",
                   state.all_bad, state.all_bad + all_good, topic, state.first.message);
}
