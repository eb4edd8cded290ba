#include "state/chain_writer.h"

#include "aggregate/pane_store.h"

#include "runtime/clock.h"

enum {
    WRITER_ID_BITS = 32,
    /* Chunks go in runs, which are read with one seek, and the runs are spread over the brokers. */
    CHUNKS_PER_RUN = 4,
};

static es_key key_in(const es_partition_index *indexed, const char *prefix, es_record_id id) {
    return es_key_of(prefix, indexed->topic, indexed->partition, id);
}

static es_record_id next_id(es_partition_index *indexed) {
    indexed->last_used.sequence++;
    return indexed->last_used;
}

bool es_claim_partition(es_state_topic *state, es_partition_index *indexed, es_error *error) {
    const uint64_t seen = es_highest_epoch(indexed);
    const uint64_t highest = seen > indexed->last_used.epoch ? seen : indexed->last_used.epoch;
    indexed->last_used =
        (es_record_id){(((highest >> WRITER_ID_BITS) + 1) << WRITER_ID_BITS) | state->writer_id};
    indexed->last_chained = (es_record_id){0};
    const es_key key = key_in(indexed, ES_KEY_OWNER, indexed->last_used);
    return es_state_topic_put(state, &key, es_bytes_of(""), error);
}

bool es_holds_claim(const es_partition_index *indexed) {
    return indexed && indexed->last_used.epoch &&
           indexed->last_used.epoch == es_highest_epoch(indexed);
}

bool es_owns_chain(const es_partition_index *indexed) {
    return es_holds_claim(indexed) && indexed->last_chained.epoch && !indexed->chain.broken &&
           es_record_id_compare(indexed->chain.newest, indexed->last_chained) == 0;
}

/* ---- Writing segments ---- */

static bool plan_chunks(const es_state_topic *state, es_segment *segment, es_error *error) {
    es_payload *payload = &segment->payload;
    const size_t inline_bytes =
        (size_t)es_min(ES_INLINE_BYTES, (int64_t)state->max_record_bytes / 2);
    const size_t count =
        payload->size <= inline_bytes ? 0 : ((payload->size - 1) / state->max_record_bytes) + 1;
    const uint64_t others = (uint64_t)state->partitions - 1;
    for (size_t i = 0; i < count; i++) {
        const uint64_t slot = (payload->hash >> 1) + (i / CHUNKS_PER_RUN);
        const es_chunk chunk = {others ? 1 + (int32_t)(slot % others) : 0, -1};
        es_put_bytes(&payload->chunks.buffer, &chunk, sizeof chunk);
    }
    return es_buffer_check(&payload->chunks.buffer, error);
}

static bool put_chunks(es_state_topic *state, const es_segment *segment, es_error *error) {
    const es_payload *payload = &segment->payload;
    const es_key manifest = es_segment_key(segment);
    for (size_t i = 0; i < es_list_count(&payload->chunks); i++) {
        const es_key key = es_chunk_key(&manifest, i);
        const size_t start = i * state->max_record_bytes;
        const size_t left = payload->size - start;
        const es_bytes value = {payload->bytes.data + start,
                                left < state->max_record_bytes ? left : state->max_record_bytes};
        if (!es_state_topic_put_chunk(state, &key, &payload->chunks.items[i], value, error)) {
            return false;
        }
    }
    return true;
}

/* A segment with chunks is announced first, so that whoever comes after a crash knows which chunks
 * to remove. It is listed as whole, with their offsets, once they are acknowledged; that last
 * record is only queued. */
static bool write_segments(es_state_topic *state, es_segment *const *segments, size_t count,
                           es_error *error) {
    bool done = true;
    bool chunked = false;
    for (size_t i = 0; done && i < count; i++) {
        segments[i]->whole = false;
        done = plan_chunks(state, segments[i], error);
        if (done && es_list_count(&segments[i]->payload.chunks)) {
            chunked = true;
            done = es_state_topic_put_manifest(state, segments[i], error);
        }
    }
    if (chunked) {
        done = done && es_state_topic_flush(state, error);
        for (size_t i = 0; done && i < count; i++) {
            done = put_chunks(state, segments[i], error);
        }
        done = done && es_state_topic_flush(state, error);
    }
    for (size_t i = 0; done && i < count; i++) {
        segments[i]->whole = true;
        done = es_state_topic_put_manifest(state, segments[i], error);
    }
    return done;
}

bool es_append_segments(es_state_topic *state, const es_segments *segments, es_error *error) {
    for (size_t i = 0; i < es_list_count(segments); i++) {
        es_segment *segment = segments->items[i];
        es_partition_index *indexed =
            es_index_find(&state->index, segment->position.topic, segment->position.partition);
        segment->id = indexed->last_chained = next_id(indexed);
        segment->written_ms = es_epoch_ms();
    }
    return write_segments(state, segments->items, es_list_count(segments), error) &&
           es_state_topic_flush(state, error);
}

/* ---- Chain records ---- */

/* The present chain, with the links of the plan replaced by one. */
static bool put_chain_record(es_state_topic *state, es_partition_index *indexed, es_fold_plan plan,
                             es_record_id replacement, const es_segment *spare, es_error *error) {
    const es_segments *links = &indexed->chain.links;
    es_chain_record record = {next_id(indexed), spare ? spare->id : (es_record_id){0}};
    for (size_t i = 0; i < es_list_count(links);) {
        const bool replaced = plan.count && i == plan.first;
        es_put_bytes(&record.links.buffer, replaced ? &replacement : &links->items[i]->id,
                     sizeof replacement);
        i += replaced ? plan.count : 1;
    }
    const es_key key = key_in(indexed, ES_KEY_CHAIN, record.id);
    es_buffer value = {0};
    es_chain_record_encode(&record, &key, &value);
    indexed->last_chained = record.id;
    const bool done = es_buffer_check(&record.links.buffer, error) &&
                      es_buffer_check(&value, error) &&
                      es_state_topic_put(state, &key, (es_bytes){value.data, value.size}, error);
    es_buffer_release(&value);
    es_list_release(&record.links);
    return done;
}

/* The segment is acknowledged before a chain record names it. */
static bool replace_links(es_state_topic *state, es_partition_index *indexed, es_fold_plan plan,
                          es_segment *segment, const es_segment *spare, es_error *error) {
    segment->id = next_id(indexed);
    segment->folded = true;
    return write_segments(state, &segment, 1, error) && es_state_topic_flush(state, error) &&
           put_chain_record(state, indexed, plan, segment->id, spare, error);
}

bool es_adopt_chain(es_state_topic *state, es_partition_index *indexed, es_error *error) {
    es_segment *converted = indexed->converted;
    if (!converted) {
        return put_chain_record(state, indexed, (es_fold_plan){0}, (es_record_id){0},
                                indexed->chain.spare, error);
    }
    indexed->converted = NULL;
    const bool done = replace_links(state, indexed, (es_fold_plan){0, 1}, converted, NULL, error);
    es_list_truncate(&indexed->chain.links, 0);
    es_segment_free(converted);
    return done;
}

/* ---- Folding ---- */

static es_pane_store empty_store(const es_state_topic *state) {
    return (es_pane_store){state->config->sketch.settings, state->grid};
}

/* `failed` is set where the fault lies with one link. */
static bool sum_links(es_state_topic *state, es_segment *const *links, size_t count,
                      es_segment *sum, const es_segment **failed, es_error *error) {
    es_pane_store store = empty_store(state);
    es_buffer scratch = {0};
    const es_time_range kept = {sum->expired_before, ES_TIME_MAX};
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        es_bytes bytes;
        done = !es_time_ranges_overlap(links[i]->panes, kept) ||
               (es_state_topic_read_segment(state, links[i], &scratch, &bytes, error) &&
                es_pane_store_decode(&store, bytes, kept, error));
        *failed = done ? NULL : links[i];
    }
    es_buffer_release(&scratch);
    done = done && es_pane_store_encode(&store, &sum->payload.bytes, error);
    es_pane_store_clear(&store);
    return done;
}

/* The link whose checksum holds, and whose sketches are malformed all the same; or NULL. */
static const es_segment *find_malformed(es_state_topic *state, es_segment *const *links,
                                        size_t count) {
    es_buffer scratch = {0};
    const es_segment *found = NULL;
    for (size_t i = 0; !found && i < count; i++) {
        es_pane_store store = empty_store(state);
        es_bytes bytes;
        es_error error;
        bool sound = es_state_topic_read_segment(state, links[i], &scratch, &bytes, &error) &&
                     es_pane_store_decode(&store, bytes, ES_ALL_TIME, &error);
        for (size_t j = 0; sound && j < es_list_count(&store.panes); j++) {
            sound = es_pane_unpack(store.panes.items[j], &error);
            es_pane_clear(store.panes.items[j]);
        }
        found = !sound && error.status == ES_ERROR_INPUT ? links[i] : NULL;
        es_pane_store_clear(&store);
    }
    es_buffer_release(&scratch);
    return found;
}

static bool fill_fold(es_state_topic *state, es_segment *const *links, size_t count,
                      es_segment *sum, es_error *error) {
    const es_segment *last = links[count - 1];
    sum->written_ms = last->written_ms;
    sum->expired_before = state->index.published.expired_before;
    sum->gap = last->gap;
    es_put_bytes(&sum->history, last->history.data, last->history.size);
    es_put_bytes(&sum->watermark, last->watermark.data, last->watermark.size);
    for (size_t i = 0; i < count; i++) {
        sum->expired_before = es_max(sum->expired_before, links[i]->expired_before);
        sum->lost = es_time_range_join(sum->lost, links[i]->lost);
    }
    const es_segment *failed = NULL;
    if (sum_links(state, links, count, sum, &failed, error)) {
        return es_buffer_check(&sum->watermark, error) && es_buffer_check(&sum->history, error) &&
               es_segment_describe_payload(sum, &state->grid, error);
    }
    if (!failed && error->status == ES_ERROR_INPUT) {
        failed = find_malformed(state, links, count);
        error->status = failed ? ES_ERROR_INPUT : ES_ERROR_UNAVAILABLE;
    }
    return failed
               ? es_state_topic_fail_segment(state, failed, error)
               : es_fail_at(error, "folding %s/%d", sum->position.topic, sum->position.partition);
}

bool es_fold_chain(es_state_topic *state, es_partition_index *indexed, es_fold_plan plan,
                   es_error *error) {
    es_segment *const *links = indexed->chain.links.items + plan.first;
    es_segment *sum =
        es_segment_new(links[0]->from_digest, &links[plan.count - 1]->position, error);
    bool done = sum && fill_fold(state, links, plan.count, sum, error);
    if (done) {
        /* The first link that is replaced becomes the spare, unless it is there to be rid of. */
        const es_segment *spare = plan.first ? indexed->chain.spare : links[0];
        spare = spare && spare->panes.from_ms >= sum->expired_before ? spare : NULL;
        done = replace_links(state, indexed, plan, sum, spare, error);
    }
    es_segment_free(sum);
    return done;
}

/* ---- Removal ---- */

static bool is_unused(const es_partition_index *indexed, const es_segment *segment) {
    return segment->id.epoch <= indexed->last_used.epoch &&
           !es_chain_uses(&indexed->chain, segment);
}

static bool remove_chunks(es_state_topic *state, const es_key *manifest, const es_payload *payload,
                          es_error *error) {
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(&payload->chunks); i++) {
        const es_key key = es_chunk_key(manifest, i);
        done =
            es_state_topic_put_chunk(state, &key, &payload->chunks.items[i], (es_bytes){0}, error);
    }
    return done;
}

static bool remove_segments_chunks(es_state_topic *state, const es_partition_index *indexed,
                                   bool whole_too, es_error *error) {
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(&indexed->segments); i++) {
        const es_segment *segment = indexed->segments.items[i];
        if (es_list_count(&segment->payload.chunks) && (whole_too || !segment->whole) &&
            is_unused(indexed, segment)) {
            const es_key key = es_segment_key(segment);
            done = remove_chunks(state, &key, &segment->payload, error);
        }
    }
    return done;
}

bool es_remove_announced_chunks(es_state_topic *state, const es_partition_index *indexed,
                                es_error *error) {
    return remove_segments_chunks(state, indexed, false, error);
}

bool es_remove_unused_chunks(es_state_topic *state, const es_partition_index *indexed,
                             es_error *error) {
    bool done = remove_segments_chunks(state, indexed, true, error);
    for (size_t i = 0; done && i < es_list_count(&indexed->format1); i++) {
        done = remove_chunks(state, &indexed->format1.items[i].key,
                             &indexed->format1.items[i].payload, error);
    }
    return done;
}

static bool remove_record(es_state_topic *state, const es_partition_index *indexed,
                          const char *prefix, es_record_id id, es_error *error) {
    const es_key key = key_in(indexed, prefix, id);
    return es_state_topic_put(state, &key, (es_bytes){0}, error);
}

bool es_remove_unused_records(es_state_topic *state, const es_partition_index *indexed,
                              es_error *error) {
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(&indexed->segments); i++) {
        const es_segment *segment = indexed->segments.items[i];
        done = !is_unused(indexed, segment) ||
               remove_record(state, indexed, ES_KEY_SEGMENT, segment->id, error);
    }
    for (size_t i = 0; done && i < es_list_count(&indexed->chain_records); i++) {
        const es_chain_record *record = &indexed->chain_records.items[i];
        done = record == es_newest_chain_record(indexed) ||
               remove_record(state, indexed, ES_KEY_CHAIN, record->id, error);
    }
    for (size_t i = 0; done && i < es_list_count(&indexed->owners); i++) {
        const es_record_id id = {indexed->owners.items[i]};
        done = id.epoch >= indexed->last_used.epoch ||
               remove_record(state, indexed, ES_KEY_OWNER, id, error);
    }
    for (size_t i = 0; done && i < es_list_count(&indexed->format1); i++) {
        done = es_state_topic_put(state, &indexed->format1.items[i].key, (es_bytes){0}, error);
    }
    return done;
}
