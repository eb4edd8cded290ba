#include "worker/log_continuity.h"

#include "base/hash.h"

#include <inttypes.h>
#include <stdio.h>

es_record_checksum es_record_checksum_of(const es_record *record) {
    uint64_t hash = (uint64_t)record->timestamp_ms;
    hash = XXH3_64bits_withSeed(record->key.data, record->key.size, hash);
    hash = XXH3_64bits_withSeed(record->value.data, record->value.size, hash);
    return (es_record_checksum){record->offset, hash};
}

es_input_loss es_find_input_loss(const es_position *position, const es_log_check *check) {
    if (check->span.end < position->next_offset || check->last == ES_CHECKSUM_DIFFERS) {
        const bool nothing_read = position->first.offset < 0;
        return nothing_read || check->first == ES_CHECKSUM_DIFFERS ? ES_LOST_WITH_TOPIC
                                                                   : ES_LOST_TO_TRUNCATION;
    }
    return check->span.start > position->next_offset ? ES_LOST_TO_RETENTION : ES_LOST_NOTHING;
}

void es_accept_input_loss(es_position *position, const es_log_check *check, es_input_loss kind) {
    const es_offset_range span = check->span;
    const int64_t next = position->next_offset;
    char *loss = position->loss;
    const size_t size = sizeof position->loss;
    switch (kind) {
    case ES_LOST_NOTHING:
        return;
    case ES_LOST_TO_RETENTION:
        snprintf(loss, size,
                 "offsets %" PRId64 " to %" PRId64 " are lost: retention removed them before they "
                 "were counted",
                 next, span.start - 1);
        position->next_offset = span.start;
        break;
    case ES_LOST_TO_TRUNCATION:
        /* Where the log has grown again, nothing tells which of its records are new. They are left
         * out, since none may count twice. */
        snprintf(loss, size,
                 "the log was truncated: it was counted up to offset %" PRId64 ", and the records "
                 "from offset %" PRId64 " or earlier up to there are lost or replaced",
                 next, span.end < next ? span.end : position->last.offset);
        position->next_offset = span.end < next ? span.end : next;
        break;
    case ES_LOST_WITH_TOPIC:
        snprintf(loss, size,
                 "the topic was deleted and made again: the old one, counted up to offset %" PRId64
                 ", is lost with whatever followed, and the new one has offsets %" PRId64
                 " to %" PRId64,
                 next, span.start, span.end);
        position->next_offset = span.start;
        position->first.offset = -1;
        break;
    }
    position->last.offset = -1;
    position->generation++;
}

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
