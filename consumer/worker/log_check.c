#include "worker/log_check.h"

typedef struct search {
    es_record_checksum checksum;
    es_checksum_match match;
} search;

static bool compare_record(void *context, const es_record *record) {
    search *state = context;
    if (record->offset == state->checksum.offset) {
        const bool same = es_record_checksum_of(record).hash == state->checksum.hash;
        state->match = same ? ES_CHECKSUM_SAME : ES_CHECKSUM_DIFFERS;
    }
    return false;
}

static bool look_for(es_client *client, const es_position *position, es_record_checksum checksum,
                     es_offset_range span, es_checksum_match *match, es_error *error) {
    search state = {checksum,
                    checksum.offset >= span.end ? ES_CHECKSUM_DIFFERS : ES_CHECKSUM_UNKNOWN};
    es_partition_offset place = {position->topic, position->partition, checksum.offset};
    const bool done = checksum.offset < span.start || checksum.offset >= span.end ||
                      es_scan(client, &place, compare_record, &state, error);
    *match = state.match;
    return done;
}

bool es_check_log(es_client *client, const es_position *position, es_log_check *check,
                  es_error *error) {
    *check = (es_log_check){0};
    if (!es_partition_range(client, position->topic, position->partition, &check->span, error) ||
        !look_for(client, position, position->last, check->span, &check->last, error)) {
        return false;
    }
    /* The first record only tells one kind of break from another, and may be in cold storage. */
    return es_find_input_loss(position, check) == ES_LOST_NOTHING ||
           look_for(client, position, position->first, check->span, &check->first, error);
}
