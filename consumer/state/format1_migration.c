#include "state/format1_migration.h"

#include "aggregate/pane_store.h"
#include "runtime/compress.h"

#include <inttypes.h>

static const char panes_magic[] = "EDGEPANE";
enum { MAGIC_BYTES = sizeof panes_magic - 1 };

bool es_convert_format1_panes(es_bytes bytes, const es_window_grid *grid, es_time_range range,
                              es_buffer *out, es_watermark *watermark, int64_t *from_ms,
                              es_error *error) {
    if (bytes.size < MAGIC_BYTES || memcmp(bytes.data, panes_magic, MAGIC_BYTES) != 0) {
        return es_fail(error, ES_ERROR_INPUT, "it holds no panes");
    }
    es_reader in = {bytes.data + MAGIC_BYTES, bytes.size - MAGIC_BYTES, false};
    in.failed |= es_get_varint(&in) != 1;
    *from_ms = es_get_time(&in);
    es_get_varint(&in); /* the events of earlier panes */
    *watermark = (es_watermark){0};
    es_get_watermark_time(&in, watermark);
    int64_t earliest_ms = *from_ms;
    for (uint64_t left = es_get_varint(&in); left && !in.failed; left--) {
        es_encoded_pane pane = {{ES_NO_GROUP, es_get_time(&in)}};
        pane.events = es_get_count(&in, ES_MAX_COUNT);
        pane.frame = es_get_sized(&in);
        in.failed |= pane.key.start_ms < earliest_ms;
        earliest_ms = pane.key.start_ms + grid->pane_ms;
        es_watermark_note_pane(watermark, grid, pane.key.start_ms);
        if (es_time_range_holds(range, pane.key.start_ms)) {
            es_put_pane(out, &pane);
        }
    }
    return es_buffer_check(out, error) && (!(in.failed || in.left) || es_fail_panes(error));
}

typedef struct conversion {
    es_state_topic *state;
    es_partition_index *input;
    es_segment *segment;
    es_format1_manifest *reading;
    es_buffer payload;
    es_buffer unpacked;
} conversion;

static bool read_payload(conversion *work, es_format1_manifest *manifest, es_bytes *frame,
                         es_error *error) {
    work->reading = manifest;
    return es_state_topic_read(work->state, &manifest->key, &manifest->payload, &work->payload,
                               frame, error) &&
           es_decompress(*frame, manifest->unpacked_bytes, &work->unpacked, error);
}

static bool add_panes(conversion *work, es_format1_manifest *manifest, es_time_range range,
                      es_watermark *watermark, int64_t *from_ms, es_error *error) {
    es_bytes frame;
    return read_payload(work, manifest, &frame, error) &&
           es_convert_format1_panes((es_bytes){work->unpacked.data, work->unpacked.size},
                                    &work->state->grid, range, &work->segment->payload.bytes,
                                    watermark, from_ms, error);
}

/* Archives of different writers can overlap, and then say the same. */
static bool add_archives(conversion *work, es_time_range closed, es_error *error) {
    for (es_time_range next = closed; next.from_ms < closed.to_ms; next.from_ms = next.to_ms) {
        es_format1_manifest *found = NULL;
        next.to_ms = closed.to_ms;
        for (size_t i = 0; i < es_list_count(&work->input->format1); i++) {
            es_format1_manifest *manifest = &work->input->format1.items[i];
            if (manifest->usable && es_time_ranges_overlap(manifest->archived, next)) {
                const bool holds = manifest->archived.from_ms <= next.from_ms;
                found = holds ? manifest : found;
                next.to_ms = es_min(next.to_ms,
                                    holds ? manifest->archived.to_ms : manifest->archived.from_ms);
            }
        }
        es_watermark watermark;
        int64_t from_ms = 0;
        if (!found) {
            work->segment->lost = es_time_range_join(work->segment->lost, next);
        } else if (!add_panes(work, found, next, &watermark, &from_ms, error)) {
            return false;
        }
    }
    return true;
}

static bool fill_with_panes(conversion *work, es_format1_manifest *snapshot, es_error *error) {
    es_segment *segment = work->segment;
    segment->expired_before = work->state->index.published.expired_before;
    es_watermark watermark;
    es_time_range closed = {segment->expired_before};
    if (!add_panes(work, snapshot, (es_time_range){closed.from_ms, ES_TIME_MAX}, &watermark,
                   &closed.to_ms, error)) {
        return false;
    }
    es_watermark_encode(&watermark, &segment->watermark);
    return es_buffer_check(&segment->watermark, error) && add_archives(work, closed, error);
}

/* A snapshot is replaced for good once it is converted, so its sketch is checked now. */
static bool fill_with_sketch(conversion *work, es_format1_manifest *snapshot, es_error *error) {
    es_encoded_pane pane = {.events = snapshot->position.events};
    es_sketch *sketch = read_payload(work, snapshot, &pane.frame, error)
                            ? es_sketch_decode(work->unpacked.data, work->unpacked.size, error)
                            : NULL;
    const bool done = sketch && es_settings_match(work->state->config->sketch.settings,
                                                  es_sketch_settings(sketch), error);
    es_sketch_free(sketch);
    if (done) {
        es_put_pane(&work->segment->payload.bytes, &pane);
    }
    return done && es_buffer_check(&work->segment->payload.bytes, error);
}

static bool convert(conversion *work, es_format1_manifest *snapshot, es_error *error) {
    const es_window_grid *grid = &work->state->grid;
    work->reading = snapshot;
    es_segment *segment = work->segment =
        es_segment_new(ES_START_DIGEST, &snapshot->position, error);
    if (!segment ||
        !(grid->window_ms ? fill_with_panes : fill_with_sketch)(work, snapshot, error) ||
        !es_segment_describe_payload(segment, grid, error)) {
        es_segment_free(segment);
        return false;
    }
    segment->id.sequence = snapshot->digest;
    segment->whole = true;
    segment->written_ms = snapshot->written_ms;
    es_segment_free(work->input->converted);
    work->input->converted = segment;
    work->input->changed = true;
    return es_index_settle(&work->state->index, error);
}

/* One that was replaced and compacted away while it was being read is not damaged. */
static bool pass_over(es_state_topic *state, const es_format1_manifest *failed, es_error *error) {
    const es_error cause = *error;
    const es_position at = failed->position;
    const es_key key = failed->key;
    if (cause.status != ES_ERROR_INPUT) {
        return es_fail_at(error, "the snapshot of %s/%d", at.topic, at.partition);
    }
    if (!es_state_topic_refresh(state, error)) {
        return false;
    }
    es_partition_index *input = es_index_find(&state->index, at.topic, at.partition);
    const bool replaced = !input || es_newest_chain_record(input);
    for (size_t i = 0; !replaced && i < es_list_count(&input->format1); i++) {
        es_format1_manifest *manifest = &input->format1.items[i];
        if (strcmp(manifest->key.text, key.text) == 0) {
            es_log(state->context, ES_LOG_WARNING,
                   "the %s of %s/%d at offset %" PRId64
                   " is corrupt or torn, and is passed over: %s",
                   es_is_archive(manifest) ? "archive" : "snapshot", at.topic, at.partition,
                   at.next_offset, cause.message);
            manifest->usable = false;
        }
    }
    return true;
}

bool es_convert_format1(es_state_topic *state, const char *topic, int32_t partition,
                        es_error *error) {
    conversion work = {state};
    bool done = true;
    while (done) {
        work.input = es_index_find(&state->index, topic, partition);
        es_format1_manifest *snapshot = work.input ? es_furthest_format1(work.input) : NULL;
        if (!snapshot ||
            (work.input->converted && work.input->converted->id.sequence == snapshot->digest)) {
            break;
        }
        done = convert(&work, snapshot, error) || pass_over(state, work.reading, error);
    }
    es_buffer_release(&work.payload);
    es_buffer_release(&work.unpacked);
    return done;
}
