#include "input.h"

#include "aggregate/watermark.h"
#include "base/prime_field.h"

#include <inttypes.h>

enum { SHORT_EDGES = 4096, LONG_EDGES = 512, LONG_ID_BYTES = 400, FAR_AHEAD_MS = 100000000 };

/* Long ids make a large payload out of few events. */
typedef struct known_edge {
    char text[(2 * LONG_ID_BYTES) + 2];
    size_t id_bytes;
    uint64_t fingerprint;
} known_edge;

typedef struct input_partition {
    ES_LIST(input_record) records;
    es_offset_range range;
} input_partition;

static struct {
    known_edge edges[SHORT_EDGES + LONG_EDGES];
    input_partition partitions[MOST_PARTITIONS];
    es_buffer text;
    int64_t final_watermark_ms;
} input;

static es_event event_of(const known_edge *edge, int64_t delta, int64_t time_ms) {
    return (es_event){es_id_text(edge->text, edge->id_bytes),
                      es_id_text(edge->text + edge->id_bytes + 1, edge->id_bytes), delta, time_ms};
}

/* The fingerprint is linear, so that of a graph is the sum of those of its single edges. */
static const known_edge *edge_at(int64_t number) {
    known_edge *edge = &input.edges[number];
    if (edge->id_bytes) {
        return edge;
    }
    const bool is_long = number >= SHORT_EDGES;
    uint64_t state = (uint64_t)number;
    edge->id_bytes = is_long ? LONG_ID_BYTES : 6;
    for (size_t i = 0; i <= 2 * edge->id_bytes; i++) {
        const uint64_t bits = next_random(&state);
        edge->text[i] = (char)(is_long ? 'a' + (bits % 26) : '1' + (bits % 9));
    }
    edge->text[edge->id_bytes] = ',';
    const es_event event = event_of(edge, 1, 0);
    es_sketch *sketch = es_sketch_new(NULL, NULL);
    es_batch *batch = es_batch_new(NULL);
    require(sketch && batch && es_batch_add(batch, event.src, event.dst, 1, NULL) &&
                es_sketch_update(sketch, batch, NULL),
            "cannot sketch an edge");
    edge->fingerprint = es_sketch_fingerprint(sketch);
    es_batch_free(batch);
    es_sketch_free(sketch);
    return edge;
}

static int64_t some_event_time(int64_t written_ms) {
    if (one_in(40)) {
        return written_ms + FAR_AHEAD_MS;
    }
    return written_ms - random_between(0, one_in(8) ? 1500 : 100);
}

/* A deletion is mostly of an edge that some partition has had. */
static void make_event(input_record *record, es_watermark *watermark) {
    const int64_t short_edges = es_min(SHORT_EDGES, 2 * sim.plan.records);
    const known_edge *edge =
        edge_at(one_in(sim.plan.long_id_rate) ? SHORT_EDGES + random_between(0, LONG_EDGES - 1)
                                              : random_between(0, short_edges - 1));
    const int64_t written_ms = record->written_ms;
    const int64_t delta = one_in(5) ? -1 : random_between(1, 2);
    record->event = event_of(edge, delta, some_event_time(written_ms));
    record->fingerprint = es_field_reduce((es_int128)edge->fingerprint * delta);
    const es_timing timing =
        es_watermark_admit(watermark, &sim.grid, record->event.time_ms, written_ms, written_ms);
    require(timing != ES_TOO_EARLY, "the input has too many timestamp jumps");
    record->kind = timing == ES_LATE ? LATE : COUNTED;
    es_put_bytes(&input.text, edge->text, (2 * edge->id_bytes) + 1);
    es_put_format(&input.text, ",%" PRId64 ",%" PRId64, delta, record->event.time_ms);
}

static void generate_partition(input_partition *partition) {
    const int64_t count = one_in(12) ? 0 : random_between(sim.plan.records / 2, sim.plan.records);
    const int64_t backlog_ms = one_in(3) ? random_between(0, sim.plan.duration_ms) : 0;
    /* A pause lets the partition go idle, and its events come after their windows are final. */
    const int64_t pause_ms = one_in(3) ? random_between(0, sim.plan.duration_ms) : 0;
    es_watermark watermark = {ES_TIME_MIN};
    for (int64_t i = 0; i < count; i++) {
        input_record record = {.text_start = input.text.size};
        const int64_t made_ms =
            sim.began_ms - backlog_ms + (i * (backlog_ms + sim.plan.duration_ms) / count);
        record.written_ms = EPOCH_MS + made_ms;
        record.appears_ms = 2 * i < count ? made_ms : es_max(made_ms, sim.began_ms + pause_ms);
        if (one_in(10)) {
            record.kind = (record_kind)random_between(MALFORMED, MARKER);
            es_put_format(&input.text, "junk");
        } else {
            make_event(&record, &watermark);
        }
        record.text_size = input.text.size - record.text_start;
        sim.counts[LATE_EVENTS] += record.kind == LATE;
        sim.counts[REJECTED_RECORDS] += record.kind == MALFORMED;
        es_put_bytes(&partition->records.buffer, &record, sizeof record);
    }
    input.final_watermark_ms = es_max(input.final_watermark_ms, watermark.time_ms);
}

void input_generate(void) {
    input.final_watermark_ms = ES_TIME_MIN;
    for (int32_t i = 0; i < sim.plan.partitions; i++) {
        generate_partition(&input.partitions[i]);
    }
}

void input_release(void) {
    for (size_t i = 0; i < MOST_PARTITIONS; i++) {
        es_list_release(&input.partitions[i].records);
        input.partitions[i].range = (es_offset_range){0};
    }
    es_buffer_release(&input.text);
}

es_offset_range input_range(int32_t partition) {
    es_offset_range *range = &input.partitions[partition].range;
    while (range->end < input_final_end(partition) &&
           input_record_at(partition, range->end)->appears_ms <= now_ms()) {
        range->end++;
    }
    return *range;
}

int64_t input_final_end(int32_t partition) {
    return (int64_t)es_list_count(&input.partitions[partition].records);
}

input_record *input_record_at(int32_t partition, int64_t offset) {
    require(partition < sim.partitions && offset < input_final_end(partition),
            "partition %d has no offset %" PRId64, partition, offset);
    return &input.partitions[partition].records.items[offset];
}

bool input_fetch(int32_t partition, int64_t offset, es_record *record) {
    const input_record *stored = input_record_at(partition, offset);
    *record = (es_record){INPUT_TOPIC, partition, offset, stored->written_ms};
    if (stored->kind != TOMBSTONE) {
        record->value = (es_bytes){input.text.data + stored->text_start, stored->text_size};
    }
    return stored->kind != MARKER && offset >= input.partitions[partition].range.start;
}

void input_delete_before(int32_t partition, int64_t offset) {
    es_offset_range *range = &input.partitions[partition].range;
    sim.counts[DELETED_INPUT] += es_max(0, offset - range->start);
    range->start = es_max(range->start, offset);
}

void input_add_exact(exact_graph *graph, int32_t partition, int64_t next_offset,
                     es_time_range range) {
    for (int64_t offset = 0; offset < next_offset; offset++) {
        const input_record *record = input_record_at(partition, offset);
        if (record->kind == COUNTED && es_time_range_holds(range, record->event.time_ms)) {
            graph->events++;
            graph->fingerprint =
                es_field_reduce((es_int128)graph->fingerprint + record->fingerprint);
        }
        graph->rejected += record->kind == MALFORMED;
        graph->skipped += record->kind == TOMBSTONE;
        graph->late += record->kind == LATE;
        graph->missing_on_rejected_topic +=
            (record->kind == MALFORMED || record->kind == LATE) && !record->on_rejected_topic;
    }
}

int64_t input_final_watermark(void) {
    return input.final_watermark_ms;
}
