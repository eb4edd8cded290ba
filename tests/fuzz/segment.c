/* The input is a run of records of the state topic. Each is a key, a zero byte, and a value after
 * its size as a varint; the size 0 removes the key. The checksums of format 2 are put right, so
 * that the fuzzer gets past them. A chunk is read as a payload. */
#include "base/hash.h"
#include "state.h"
#include "state/fold_policy.h"

static bool starts_with(es_bytes key, const char *prefix) {
    return key.size >= strlen(prefix) && memcmp(key.data, prefix, strlen(prefix)) == 0;
}

static void apply(es_index *index, es_bytes key, es_bytes value) {
    es_buffer copy = {0};
    if (value.size) {
        es_put_bytes(&copy, value.data, value.size);
    }
    if (value.size >= 8 && (starts_with(key, ES_KEY_SEGMENT) || starts_with(key, ES_KEY_CHAIN))) {
        copy.size -= 8;
        es_put_u64(&copy,
                   XXH3_64bits_withSeed(copy.data, copy.size, XXH3_64bits(key.data, key.size)));
    }
    es_index_apply(index, key, (es_bytes){copy.data, copy.size}, NULL);
    es_buffer_release(&copy);
}

static void read_payload(es_bytes payload, bool windowed) {
    const es_window_grid grid = windowed ? golden_grid : (es_window_grid){0};
    es_segment described = {0};
    es_error error;
    es_put_bytes(&described.payload.bytes, payload.data, payload.size);
    if (es_segment_describe_payload(&described, &grid, &error) && payload.size) {
        require(es_time_range_holds(described.panes, described.median_pane_ms));
    }
    es_payload_release(&described.payload);
    add_payload(payload, &grid);
}

/* What has been read can be written and read again. */
static void write_again(const es_partition_index *input, const es_segment *segment) {
    const es_key key = es_key_of(ES_KEY_SEGMENT, input->topic, input->partition, segment->id);
    es_parsed_key parsed;
    es_buffer bytes = {0};
    es_segment_encode(segment, &key, &bytes);
    require(es_key_parse(es_bytes_of(key.text), &parsed, NULL));
    es_segment *again = es_segment_decode(&parsed, (es_bytes){bytes.data, bytes.size}, NULL);
    require(again && again->to_digest == segment->to_digest &&
            es_record_id_compare(again->id, segment->id) == 0);
    es_segment_free(again);
    es_buffer_release(&bytes);
}

static void check_partition(const es_partition_index *input) {
    uint64_t digest = ES_START_DIGEST;
    for (size_t i = 0; i < es_list_count(&input->chain.links); i++) {
        const es_segment *link = input->chain.links.items[i];
        require(link->whole && link->from_digest == digest);
        digest = link->to_digest;
    }
    for (size_t i = 0; i < es_list_count(&input->segments); i++) {
        const es_segment *segment = input->segments.items[i];
        write_again(input, segment);
        read_payload((es_bytes){segment->payload.bytes.data, segment->payload.bytes.size},
                     segment->watermark.size > 0);
    }
    const es_fold_plan plan = es_plan_fold(&input->chain, &(es_fold_policy){ES_MIN_SKETCH_BYTES});
    require(plan.first + plan.count <= es_stored_extent_of(input).segments ||
            es_furthest_format1(input));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    es_index index = es_index_new(true);
    es_error error;
    for (es_reader in = {data, size, false}; in.left && !in.failed;) {
        const es_bytes key = take_text(&in);
        const es_bytes value = es_get_sized(&in);
        apply(&index, key, value);
        es_index_settle(&index, &error);
        if (starts_with(key, ES_KEY_CHUNK)) {
            read_payload(value, false);
            read_payload(value, true);
        }
    }
    for (size_t i = 0; i < es_list_count(&index.partitions); i++) {
        check_partition(index.partitions.items[i]);
    }
    es_index_release(&index);
    return 0;
}
