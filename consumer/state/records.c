#include "state/records.h"

#include "aggregate/pane_store.h"
#include "aggregate/watermark.h"
#include "base/hash.h"
#include "base/sort.h"
#include "base/text.h"
#include "input/history/history.h"
#include "runtime/compress.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    WHOLE = 1,
    FOLDED = 2,
    HAS_TIMES = 4,
    HAS_HISTORY = 8,
    HAS_GAP = 16,
    ALL_FLAGS = 31,
    CHECKSUM_BYTES = 8
};

/* Leaves room for the next epoch. */
#define MAX_EPOCH (UINT64_C(1) << 62)

es_key es_key_of(const char *prefix, const char *topic, int32_t partition, es_record_id id) {
    es_key key;
    snprintf(key.text, sizeof key.text, "%s%s/%d/%" PRIx64 ".%" PRIx64, prefix, topic, partition,
             id.epoch, id.sequence);
    return key;
}

es_key es_chunk_key(const es_key *manifest, size_t chunk) {
    es_key key;
    snprintf(key.text, sizeof key.text, ES_KEY_CHUNK "%.360s/%zu", strchr(manifest->text, '/') + 1,
             chunk);
    return key;
}

bool es_key_is(const es_key *key, es_bytes bytes) {
    return bytes.data && strlen(key->text) == bytes.size &&
           memcmp(key->text, bytes.data, bytes.size) == 0;
}

bool es_key_parse(es_bytes bytes, es_parsed_key *parsed, es_error *error) {
    *parsed = (es_parsed_key){0};
    char *text = parsed->key.text;
    if (bytes.size < sizeof parsed->key.text) {
        memcpy(text, bytes.data, bytes.size);
    }
    const char *topic = strlen(text) == bytes.size ? strchr(text, '/') : NULL;
    const char *number = topic ? strchr(++topic, '/') : NULL;
    const char *rest = number ? strchr(++number, '/') : NULL;
    int64_t partition = -1;
    if (!rest || number - topic > (ptrdiff_t)sizeof parsed->topic ||
        !es_parse_integer(number, (size_t)(rest - number), &partition) || partition < 0 ||
        partition >= INT32_MAX) {
        return es_fail(error, ES_ERROR_INPUT, "its key is malformed");
    }
    memcpy(parsed->topic, topic, (size_t)(number - topic - 1));
    parsed->partition = (int32_t)partition;
    char *dot = NULL;
    es_record_id id = {strtoull(rest + 1, &dot, 16)};
    id.sequence = *dot ? strtoull(dot + 1, NULL, 16) : 0;
    const es_key respelled = es_key_of("", parsed->topic, parsed->partition, id);
    if (id.epoch < MAX_EPOCH && strcmp(respelled.text, topic) == 0) {
        parsed->id = id;
    }
    return true;
}

bool es_check_state_format(int64_t format, es_error *error) {
    return format <= ES_STATE_FORMAT ||
           es_fail(error, ES_ERROR_VERSION,
                   "it has format %" PRId64 ", and this release reads format %d", format,
                   ES_STATE_FORMAT);
}

static uint64_t checksum_of(const es_key *key, const uint8_t *bytes, size_t size) {
    return XXH3_64bits_withSeed(bytes, size, XXH3_64bits(key->text, strlen(key->text)));
}

static void close_value(const es_key *key, es_buffer *out) {
    es_put_u64(out, out->failed ? 0 : checksum_of(key, out->data, out->size));
}

static bool open_value(const es_key *key, es_bytes bytes, es_reader *in, es_error *error) {
    const size_t size = bytes.size < CHECKSUM_BYTES ? 0 : bytes.size - CHECKSUM_BYTES;
    es_reader checksum = {bytes.data + size, bytes.size - size, false};
    if (es_get_u64(&checksum) != checksum_of(key, bytes.data, size)) {
        return es_fail(error, ES_ERROR_INPUT, "its checksum does not match");
    }
    *in = (es_reader){bytes.data, size, false};
    return es_check_state_format(es_get_count(in, INT32_MAX), error);
}

static bool check_read_whole(const es_reader *in, es_error *error) {
    return !(in->failed || in->left) || es_fail(error, ES_ERROR_INPUT, "it is malformed");
}

void es_payload_release(es_payload *payload) {
    es_list_release(&payload->chunks);
    es_buffer_release(&payload->bytes);
}

es_segment *es_segment_new(uint64_t from_digest, const es_position *position, es_error *error) {
    es_segment *segment = es_allocate(1, sizeof *segment, error);
    if (segment) {
        *segment = (es_segment){.from_digest = from_digest,
                                .to_digest = es_position_digest(position),
                                .position = *position,
                                .panes = {0, 1},
                                .expired_before = ES_TIME_MIN};
    }
    return segment;
}

void es_segment_free(es_segment *segment) {
    if (segment) {
        es_buffer_release(&segment->watermark);
        es_buffer_release(&segment->history);
        es_payload_release(&segment->payload);
        free(segment);
    }
}

bool es_segment_describe_payload(es_segment *segment, const es_window_grid *grid, es_error *error) {
    typedef struct pane_size {
        int64_t start_ms;
        int64_t bytes;
    } pane_size;
    es_payload *payload = &segment->payload;
    payload->size = payload->bytes.size;
    payload->hash = XXH3_64bits(payload->bytes.data, payload->size);
    if (payload->size > ES_MAX_UNPACKED_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT,
                       "a sketch has outgrown the 2 GiB of a segment; raise --sample-level");
    }
    ES_LIST(pane_size) sizes = {0};
    int64_t all_bytes = 0;
    es_reader in = {payload->bytes.data, payload->size, false};
    for (es_encoded_pane pane; es_get_pane(&in, grid, &pane);) {
        const pane_size size = {pane.key.start_ms, (int64_t)pane.frame.size};
        es_put_bytes(&sizes.buffer, &size, sizeof size);
        all_bytes += size.bytes;
    }
    const size_t count = es_list_count(&sizes);
    const bool done = (!in.failed || es_fail_panes(error)) &&
                      es_buffer_check(&sizes.buffer, error) &&
                      es_sort_records(sizes.items, count, 2, 0, error);
    if (done && count) {
        segment->panes =
            (es_time_range){sizes.items[0].start_ms, sizes.items[count - 1].start_ms + 1};
    }
    int64_t bytes = 0;
    for (size_t i = 0; done && i < count && 2 * bytes < all_bytes; i++) {
        bytes += sizes.items[i].bytes;
        segment->median_pane_ms = sizes.items[i].start_ms;
    }
    es_list_release(&sizes);
    return done;
}

static void put_times(const es_segment *segment, es_buffer *out) {
    es_put_sized(out, (es_bytes){segment->watermark.data, segment->watermark.size});
    const int64_t times[] = {segment->panes.from_ms,  segment->panes.to_ms,
                             segment->median_pane_ms, segment->expired_before,
                             segment->lost.from_ms,   segment->lost.to_ms};
    for (size_t i = 0; i < ES_COUNT_OF(times); i++) {
        es_put_time(out, times[i]);
    }
}

static void get_times(es_segment *segment, es_reader *in) {
    es_watermark watermark;
    const es_bytes bytes = es_get_sized(in);
    in->failed |= !es_watermark_decode(&watermark, bytes);
    es_put_bytes(&segment->watermark, bytes.data, bytes.size);
    int64_t *const times[] = {&segment->panes.from_ms,  &segment->panes.to_ms,
                              &segment->median_pane_ms, &segment->expired_before,
                              &segment->lost.from_ms,   &segment->lost.to_ms};
    for (size_t i = 0; i < ES_COUNT_OF(times); i++) {
        *times[i] = es_get_time(in);
    }
}

void es_segment_encode(const es_segment *segment, const es_key *key, es_buffer *out) {
    const es_payload *payload = &segment->payload;
    /* With windows, the first event sets the watermark or is a timestamp jump. */
    const bool has_times = segment->watermark.size > 0;
    es_put_varint(out, ES_STATE_FORMAT);
    es_put_varint(out, (segment->whole ? WHOLE : 0U) | (segment->folded ? FOLDED : 0U) |
                           (has_times ? HAS_TIMES : 0U) |
                           (segment->history.size ? HAS_HISTORY : 0U) |
                           (segment->gap.losses ? HAS_GAP : 0U));
    es_put_u64(out, segment->from_digest);
    es_put_position(out, &segment->position);
    if (has_times) {
        put_times(segment, out);
    }
    if (segment->history.size) {
        es_put_sized(out, (es_bytes){segment->history.data, segment->history.size});
    }
    if (segment->gap.losses) {
        es_put_varint(out, ((uint64_t)segment->gap.losses * 2) + segment->gap.open);
        es_put_time(out, segment->gap.times.from_ms);
        es_put_time(out, segment->gap.times.to_ms);
    }
    es_put_time(out, segment->written_ms);
    es_put_varint(out, payload->size);
    es_put_varint(out, es_list_count(&payload->chunks));
    for (size_t i = 0; i < es_list_count(&payload->chunks); i++) {
        es_put_varint(out, (uint64_t)payload->chunks.items[i].partition);
        es_put_varint(out, (uint64_t)(payload->chunks.items[i].offset + 1));
    }
    if (es_list_count(&payload->chunks)) {
        es_put_u64(out, payload->hash);
    } else {
        es_put_bytes(out, payload->bytes.data, payload->size);
    }
    close_value(key, out);
}

static bool get_payload(es_payload *payload, es_reader *in, es_error *error) {
    payload->size = (size_t)es_get_count(in, ES_MAX_UNPACKED_BYTES);
    const int64_t chunks = es_get_count(in, (int64_t)in->left);
    for (int64_t i = 0; i < chunks; i++) {
        es_chunk chunk = {(int32_t)es_get_count(in, INT32_MAX)};
        chunk.offset = es_get_count(in, ES_MAX_OFFSET) - 1;
        es_put_bytes(&payload->chunks.buffer, &chunk, sizeof chunk);
    }
    if (chunks) {
        payload->hash = es_get_u64(in);
    } else {
        const uint8_t *bytes = es_get_bytes(in, payload->size);
        es_put_bytes(&payload->bytes, bytes, bytes ? payload->size : 0);
    }
    return es_buffer_check(&payload->chunks.buffer, error) &&
           es_buffer_check(&payload->bytes, error);
}

es_segment *es_segment_decode(const es_parsed_key *key, es_bytes bytes, es_error *error) {
    es_reader in;
    if (!open_value(&key->key, bytes, &in, error)) {
        return NULL;
    }
    const int64_t flags = es_get_count(&in, ALL_FLAGS);
    const uint64_t from_digest = es_get_u64(&in);
    es_position position = es_position_at_start(key->topic, key->partition);
    es_get_position(&in, &position);
    es_segment *segment = es_segment_new(from_digest, &position, error);
    if (!segment) {
        return NULL;
    }
    segment->id = key->id;
    segment->whole = flags & WHOLE;
    segment->folded = flags & FOLDED;
    if (flags & HAS_TIMES) {
        get_times(segment, &in);
    }
    if (flags & HAS_HISTORY) {
        es_history history;
        const es_bytes encoded = es_get_sized(&in);
        in.failed |= !es_history_decode(&history, encoded);
        es_put_bytes(&segment->history, encoded.data, encoded.size);
    }
    if (flags & HAS_GAP) {
        const int64_t losses = es_get_count(&in, ES_MAX_COUNT);
        segment->gap = (es_input_gap){.open = losses % 2, .losses = losses / 2};
        segment->gap.times.from_ms = es_get_time(&in);
        segment->gap.times.to_ms = es_get_time(&in);
    }
    segment->written_ms = es_get_time(&in);
    if (!get_payload(&segment->payload, &in, error) ||
        !es_buffer_check(&segment->watermark, error) ||
        !es_buffer_check(&segment->history, error) || !check_read_whole(&in, error)) {
        es_segment_free(segment);
        return NULL;
    }
    return segment;
}

/* Most links have the epoch of the one before. */
static void put_id(es_buffer *out, es_record_id id, uint64_t *epoch) {
    es_put_varint(out, id.epoch ^ *epoch);
    es_put_varint(out, id.sequence);
    *epoch = id.epoch;
}

static es_record_id get_id(es_reader *in, uint64_t *epoch) {
    *epoch ^= es_get_varint(in);
    return (es_record_id){*epoch, es_get_varint(in)};
}

void es_chain_record_encode(const es_chain_record *record, const es_key *key, es_buffer *out) {
    uint64_t epoch = record->id.epoch;
    es_put_varint(out, ES_STATE_FORMAT);
    put_id(out, record->spare, &epoch);
    for (size_t i = 0; i < es_list_count(&record->links); i++) {
        put_id(out, record->links.items[i], &epoch);
    }
    close_value(key, out);
}

bool es_chain_record_decode(es_chain_record *record, const es_parsed_key *key, es_bytes bytes,
                            es_error *error) {
    *record = (es_chain_record){key->id};
    uint64_t epoch = key->id.epoch;
    es_reader in;
    if (!open_value(&key->key, bytes, &in, error)) {
        return false;
    }
    record->spare = get_id(&in, &epoch);
    while (in.left && !in.failed) {
        const es_record_id id = get_id(&in, &epoch);
        es_put_bytes(&record->links.buffer, &id, sizeof id);
    }
    return es_buffer_check(&record->links.buffer, error) && check_read_whole(&in, error);
}
