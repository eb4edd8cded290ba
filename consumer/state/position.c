#include "state/position.h"

#include "aggregate/watermark.h"
#include "base/hash.h"

#include <stdio.h>

es_position es_position_at_start(const char *topic, int32_t partition) {
    es_position position = {.partition = partition, .first.offset = -1, .last.offset = -1};
    snprintf(position.topic, sizeof position.topic, "%s", topic);
    return position;
}

bool es_position_is_of(const es_position *position, const char *topic, int32_t partition) {
    return position->partition == partition && strcmp(position->topic, topic) == 0;
}

int es_position_compare(const es_position *one, const es_position *other) {
    if (one->generation != other->generation) {
        return one->generation < other->generation ? -1 : 1;
    }
    return (one->next_offset > other->next_offset) - (one->next_offset < other->next_offset);
}

uint64_t es_position_digest(const es_position *position) {
    const int64_t numbers[] = {
        position->generation,
        position->next_offset,
        position->start_offset,
        position->events,
        position->rejected,
        position->skipped,
        position->late,
        position->lost_changes,
        position->last.offset < 0 ? 0 : (int64_t)position->last.hash,
    };
    uint8_t bytes[sizeof numbers];
    for (size_t i = 0; i < ES_COUNT_OF(numbers); i++) {
        es_store_u64(bytes + (i * sizeof *numbers), (uint64_t)numbers[i]);
    }
    return XXH3_64bits_withSeed(position->loss, strlen(position->loss),
                                XXH3_64bits(bytes, sizeof bytes)) |
           1;
}

static void put_checksum(es_buffer *out, es_record_checksum checksum) {
    es_put_varint(out, (uint64_t)(checksum.offset + 1));
    if (checksum.offset >= 0) {
        es_put_u64(out, checksum.hash);
    }
}

static es_record_checksum get_checksum(es_reader *in) {
    const int64_t offset = es_get_count(in, ES_MAX_OFFSET) - 1;
    return (es_record_checksum){offset, offset < 0 ? 0 : es_get_u64(in)};
}

void es_put_position(es_buffer *out, const es_position *position) {
    const int64_t numbers[] = {position->generation, position->next_offset, position->start_offset,
                               position->events,     position->rejected,    position->skipped,
                               position->late,       position->lost_changes};
    for (size_t i = 0; i < ES_COUNT_OF(numbers); i++) {
        es_put_varint(out, (uint64_t)numbers[i]);
    }
    put_checksum(out, position->first);
    put_checksum(out, position->last);
    es_put_sized(out, es_bytes_of(position->loss));
}

void es_get_position(es_reader *in, es_position *position) {
    position->generation = es_get_count(in, INT32_MAX);
    position->next_offset = es_get_count(in, ES_MAX_OFFSET);
    position->start_offset = es_get_count(in, ES_MAX_OFFSET);
    position->events = es_get_count(in, ES_MAX_COUNT);
    position->rejected = es_get_count(in, ES_MAX_COUNT);
    position->skipped = es_get_count(in, ES_MAX_COUNT);
    position->late = es_get_count(in, ES_MAX_COUNT);
    position->lost_changes = es_get_count(in, ES_MAX_COUNT);
    position->first = get_checksum(in);
    position->last = get_checksum(in);
    const es_bytes loss = es_get_sized(in);
    in->failed |= loss.size >= sizeof position->loss;
    snprintf(position->loss, sizeof position->loss, "%.*s", in->failed ? 0 : (int)loss.size,
             in->failed ? "" : (const char *)loss.data);
}
