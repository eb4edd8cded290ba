#include "worker/log_continuity.h"

#include "base/hash.h"
#include "runtime/list.h"

#include <inttypes.h>
#include <stdio.h>

es_record_checksum es_record_checksum_of(const es_record *record) {
    uint64_t hash = (uint64_t)record->timestamp_ms;
    hash = XXH3_64bits_withSeed(record->key.data, record->key.size, hash);
    hash = XXH3_64bits_withSeed(record->value.data, record->value.size, hash);
    return (es_record_checksum){record->offset, hash};
}

es_input_loss es_find_input_loss(const es_position *position, const es_log_check *check) {
    if (check->range.end < position->next_offset || check->last == ES_CHECKSUM_DIFFERS) {
        const bool nothing_read = position->first.offset < 0;
        return nothing_read || check->first == ES_CHECKSUM_DIFFERS ? ES_LOST_WITH_TOPIC
                                                                   : ES_LOST_TO_TRUNCATION;
    }
    return check->range.start > position->next_offset ? ES_LOST_TO_RETENTION : ES_LOST_NOTHING;
}

void es_accept_input_loss(es_position *position, const es_log_check *check, es_input_loss kind) {
    const es_offset_range range = check->range;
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
                 next, range.start - 1);
        position->next_offset = range.start;
        break;
    case ES_LOST_TO_TRUNCATION:
        /* Where the log has grown again, nothing tells which of its records are new. They are left
         * out, since none may count twice. */
        snprintf(loss, size,
                 "the log was truncated: it was counted up to offset %" PRId64 ", and the records "
                 "from offset %" PRId64 " or earlier up to there are lost or replaced",
                 next, range.end < next ? range.end : position->last.offset);
        position->next_offset = range.end < next ? range.end : next;
        break;
    case ES_LOST_WITH_TOPIC:
        snprintf(loss, size,
                 "the topic was deleted and made again: the old one, counted up to offset %" PRId64
                 ", is lost with whatever followed, and the new one has offsets %" PRId64
                 " to %" PRId64,
                 next, range.start, range.end);
        position->next_offset = range.start;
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
                     es_offset_range range, es_checksum_match *match, es_error *error) {
    search state = {checksum,
                    checksum.offset >= range.end ? ES_CHECKSUM_DIFFERS : ES_CHECKSUM_UNKNOWN};
    es_partition_offset place = {position->topic, position->partition, checksum.offset};
    const bool done = checksum.offset < range.start || checksum.offset >= range.end ||
                      es_scan(client, &place, compare_record, &state, error);
    *match = state.match;
    return done;
}

bool es_check_log(es_client *client, const es_position *position, es_log_check *check,
                  es_error *error) {
    *check = (es_log_check){0};
    if (!es_partition_range(client, position->topic, position->partition, &check->range, error) ||
        !look_for(client, position, position->last, check->range, &check->last, error)) {
        return false;
    }
    /* The first record only tells one kind of break from another, and may be in cold storage. */
    return es_find_input_loss(position, check) == ES_LOST_NOTHING ||
           look_for(client, position, position->first, check->range, &check->first, error);
}

typedef struct last_records {
    ES_LIST(es_partition_offset) offsets;
    ES_LIST(es_log_query *) queries; /* one for each offset */
} last_records;

static void compare_last(void *context, size_t index, const es_record *record) {
    es_log_query *query = ((const last_records *)context)->queries.items[index];
    query->replaced = record->offset == query->position->last.offset &&
                      es_record_checksum_of(record).hash != query->position->last.hash;
}

/* Marks those logs that are too short, or whose last record that was read is now another. */
static bool mark_suspects(es_client *client, es_client *peek_client, es_log_query *queries,
                          size_t count, es_error *error) {
    last_records asked = {0};
    for (es_log_query *query = queries; query < queries + count; query++) {
        if (query->position) {
            const es_partition_offset offset = {query->position->topic, query->position->partition};
            es_put_bytes(&asked.offsets.buffer, &offset, sizeof offset);
            es_put_bytes(&asked.queries.buffer, (const void *)&query, sizeof(es_log_query *));
        }
    }
    bool done = es_buffer_check(&asked.offsets.buffer, error) &&
                es_buffer_check(&asked.queries.buffer, error) &&
                es_partition_ends_or_empty(client, asked.offsets.items,
                                           es_list_count(&asked.offsets), error);
    size_t kept = 0;
    for (size_t i = 0; done && i < es_list_count(&asked.offsets); i++) {
        es_log_query *query = asked.queries.items[kept] = asked.queries.items[i];
        const es_position *at = query->position;
        query->replaced = asked.offsets.items[i].offset < at->next_offset;
        asked.offsets.items[kept] =
            (es_partition_offset){at->topic, at->partition, at->last.offset};
        kept += !query->replaced && at->last.offset >= 0;
    }
    done = done && es_peek(peek_client, asked.offsets.items, kept, compare_last, &asked, error);
    es_list_release(&asked.offsets);
    es_list_release(&asked.queries);
    return done;
}

bool es_find_replaced_logs(es_client *client, es_client *peek_client, es_log_query *queries,
                           size_t count, es_error *error) {
    bool done = mark_suspects(client, peek_client, queries, count, error);
    for (es_log_query *query = queries; done && query < queries + count; query++) {
        es_log_check check;
        if (query->replaced) {
            done = es_check_log(client, query->position, &check, error);
            const es_input_loss kind = es_find_input_loss(query->position, &check);
            query->replaced = kind == ES_LOST_TO_TRUNCATION || kind == ES_LOST_WITH_TOPIC;
        }
    }
    return done;
}
