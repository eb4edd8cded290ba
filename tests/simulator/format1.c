#include "format1.h"

#include "base/hash.h"
#include "base/json.h"
#include "input.h"
#include "log.h"
#include "runtime/compress.h"
#include "state/format1_manifest.h"

#include <inttypes.h>
#include <stdlib.h>

/* Gives the size before compression. */
static size_t make_payload(int32_t partition, int64_t next_offset, es_buffer *payload) {
    es_sketch *sketch = es_sketch_new(sim.config.sketch.settings, NULL);
    es_batch *batch = es_batch_new(NULL);
    for (int64_t offset = 0; offset < next_offset; offset++) {
        input_record *record = input_record_at(partition, offset);
        record->on_rejected_topic = true;
        if (record->kind == COUNTED) {
            es_batch_add(batch, record->event.src, record->event.dst, record->event.delta, NULL);
        }
    }
    es_bytes encoded = {0};
    encoded.data = es_sketch_update(sketch, batch, NULL)
                       ? es_sketch_encode(sketch, &encoded.size, NULL)
                       : NULL;
    require(encoded.data && es_compress(encoded, payload, NULL), "cannot make a snapshot");
    free((void *)encoded.data);
    es_batch_free(batch);
    es_sketch_free(sketch);
    return encoded.size;
}

static json_t *make_facts(int32_t partition, int64_t next_offset, es_buffer *payload) {
    exact_graph exact = {0};
    input_add_exact(&exact, partition, next_offset, ES_ALL_TIME);
    const size_t sketch_bytes = make_payload(partition, next_offset, payload);
    json_t *none = json_pack("{si ss}", "offset", -1, "hash", "0000000000000000");
    return json_pack("{ss si si si si si si si sO so ss si si so}", "topic", INPUT_TOPIC,
                     "partition", partition, "generation", 0, "next_offset", (int)next_offset,
                     "start_offset", 0, "events", (int)exact.events, "rejected",
                     (int)exact.rejected, "skipped", (int)exact.skipped, "first", none, "last",
                     none, "loss", "", "sketch_bytes", (int)sketch_bytes, "payload_bytes",
                     (int)payload->size, "payload_hash",
                     es_json_format("%016" PRIx64, XXH3_64bits(payload->data, payload->size)));
}

static void store_snapshot(int32_t partition, int64_t next_offset) {
    es_buffer payload = {0};
    json_t *facts = make_facts(partition, next_offset, &payload);
    char *text = json_dumps(facts, JSON_COMPACT | JSON_SORT_KEYS);
    require(text, "out of memory");
    const uint64_t digest = XXH3_64bits(text, strlen(text));
    free(text);
    es_key key;
    snprintf(key.text, sizeof key.text,
             ES_KEY_FORMAT1_SNAPSHOT INPUT_TOPIC "/%d/0/%" PRId64 "/%016" PRIx64, partition,
             next_offset, digest);
    const es_key chunk_key = es_chunk_key(&key, 0);
    const int32_t place = sim.plan.state_partitions - 1;
    const int64_t offset = log_append(log_record_of(STATE_TOPIC, place, es_bytes_of(chunk_key.text),
                                                    (es_bytes){payload.data, payload.size}));
    json_t *manifest = json_pack("{si so so si s[[ii]]}", "format", 1, "facts", facts, "digest",
                                 es_json_format("%016" PRIx64, digest), "written_at", 1, "chunks",
                                 place, (int)offset);
    text = es_json_dump(manifest, NULL);
    log_append(log_record_of(STATE_TOPIC, 0, es_bytes_of(key.text), es_bytes_of(text)));
    free(text);
    json_decref(manifest);
    es_buffer_release(&payload);
}

void store_format1_snapshots(void) {
    sim.counts[FORMAT1_STARTS]++;
    for (int32_t partition = 0; partition < sim.partitions; partition++) {
        const int64_t end = input_range(partition).end;
        if (one_in(4)) {
            continue;
        }
        /* Release 1 keeps the snapshot before the last too. */
        store_snapshot(partition, end / 2);
        store_snapshot(partition, end);
        input_delete_before(partition, sim.plan.corrupts ? 0 : end);
    }
}
