#include "state/state_topic.h"

#include "base/hash.h"
#include "runtime/clock.h"
#include "state/input_record.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum {
    MOST_RECORD_BYTES = 512 << 10,
    LEAST_RECORD_BYTES = 4 << 10,
    /* What a key, a batch's header and lz4's frame add to a value that does not compress. */
    RECORD_OVERHEAD_BYTES = 1024,
    DELETION_SECOND_LOOK_MS = 3000,
    /* A new leader can report too short a log for a moment. */
    CHUNK_SECOND_LOOK_MS = 1000,
};

bool es_state_topic_open(es_state_topic *state, const es_context *context, const es_config *config,
                         es_state_role role, es_error *error) {
    *state = (es_state_topic){context,
                              config,
                              es_window_grid_of(&config->windows),
                              es_client_connect(context, &config->kafka, error),
                              .max_record_bytes = MOST_RECORD_BYTES,
                              .writer_id = (uint32_t)es_now_us(),
                              .index = es_index_new(role == ES_STATE_COORDINATOR)};
    (void)!getentropy(&state->writer_id, sizeof state->writer_id);
    if (state->client && role != ES_STATE_OBSERVER) {
        state->producer = es_record_producer_new(context, &config->kafka, ES_SEND_STATE, error);
        return state->producer != NULL;
    }
    return state->client != NULL;
}

void es_state_topic_close(es_state_topic *state) {
    es_record_producer_free(state->producer);
    es_client_free(state->client);
    es_index_release(&state->index);
    json_decref(state->own_input);
    json_decref(state->input);
    *state = (es_state_topic){0};
}

void es_state_topic_set_limit(es_state_topic *state, int64_t max_message_bytes) {
    const size_t bytes =
        (size_t)es_max(max_message_bytes - RECORD_OVERHEAD_BYTES, LEAST_RECORD_BYTES);
    if (bytes < state->max_record_bytes) {
        state->max_record_bytes = bytes;
        es_record_producer_limit_batches(state->producer, bytes);
    }
}

/* ---- Following the index ---- */

typedef struct index_scan {
    es_state_topic *state;
    es_error error;
} index_scan;

static bool apply_record(void *context, const es_record *record) {
    index_scan *scan = context;
    if (!es_index_apply(&scan->state->index, record->key, record->value, &scan->error)) {
        es_error_prefix(&scan->error, "the record at offset %" PRId64 " of %s/0", record->offset,
                        record->topic);
        if (scan->error.status != ES_ERROR_INPUT) {
            return false;
        }
        es_log(scan->state->context, ES_LOG_WARNING, "%s; it is corrupt, and ignored",
               scan->error.message);
        scan->error.status = ES_OK;
    }
    return true;
}

static bool holds_job_record(const es_state_topic *state) {
    return es_list_count(&state->index.job_records) &&
           strcmp(state->index.job_records.items[0].key.text, state->job_key.text) == 0;
}

static bool fail_lost(const es_state_topic *state, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM,
                   "the topic %s has lost the job's state: it was deleted or emptied while in "
                   "use. Start again, and the job is rebuilt from its input",
                   state->config->job.state_topic);
}

/* Asked twice, since a broker can be a moment behind on a topic that is new. */
static bool is_deleted(es_state_topic *state) {
    const char *topic = state->config->job.state_topic;
    int32_t count = 0;
    return state->job_key.text[0] && es_partition_count(state->client, topic, &count, NULL) &&
           count == 0 && es_pause(state->context, DELETION_SECOND_LOOK_MS) &&
           es_partition_count(state->client, topic, &count, NULL) && count == 0;
}

static json_int_t revision_of(const json_t *record) {
    return json_integer_value(json_object_get(record, "revision"));
}

/* A process that has joined stops once another has changed the job to something that it is not. */
static bool follow_input_record(es_state_topic *state, es_error *error) {
    const es_job_records *records = &state->index.input_records;
    if (!state->index.input_records_changed) {
        return true;
    }
    json_decref(state->input);
    state->input = NULL;
    for (size_t i = 0; i < es_list_count(records); i++) {
        json_t *record = es_input_record_decode(&records->items[i].value);
        const bool later = revision_of(record) > revision_of(state->input);
        json_decref(later ? state->input : record);
        state->input = later ? record : state->input;
        state->input_key = later ? records->items[i].key : state->input_key;
    }
    json_t *next = NULL;
    const bool fits = !state->input || !state->own_input ||
                      es_input_record_reconcile(state->input, state->own_input, NULL, &next, error);
    json_decref(next);
    state->index.input_records_changed = !fits;
    return fits ||
           es_fail_at(error, "another process has changed the job %s", state->config->job.name);
}

/* The scan goes on to where the log ends by then. Were it to stop at the end that was asked for
 * first, compaction could have removed a record in favour of one that lies beyond. */
bool es_state_topic_refresh(es_state_topic *state, es_error *error) {
    const char *topic = state->config->job.state_topic;
    es_offset_range range;
    if (!es_partition_range(state->client, topic, 0, &range, error)) {
        return is_deleted(state) && fail_lost(state, error);
    }
    if (range.end < state->index_offset) {
        es_index_release(&state->index);
        state->index_offset = 0;
    }
    es_partition_offset next = {topic, 0, es_max(state->index_offset, range.start)};
    index_scan scan = {state, {ES_OK, ""}};
    const bool done =
        next.offset >= range.end || es_scan(state->client, &next, apply_record, &scan, error);
    state->index_offset = next.offset;
    if (scan.error.status != ES_OK || !es_index_settle(&state->index, &scan.error)) {
        *error = scan.error;
        return false;
    }
    return done &&
           (!state->job_key.text[0] || holds_job_record(state) || fail_lost(state, error)) &&
           follow_input_record(state, error);
}

/* ---- Writing ---- */

/* A job may lack the permission to ask for the topic's limit, and the limit can be lowered. */
static bool fail_to_write(es_state_topic *state, es_error *error) {
    if (error->status == ES_ERROR_LIMIT && state->max_record_bytes > LEAST_RECORD_BYTES) {
        es_state_topic_set_limit(state, (int64_t)state->max_record_bytes / 2);
        es_error_set(error, ES_ERROR_UNAVAILABLE,
                     "the topic %s refuses large records, so they now have at most %zu bytes",
                     state->config->job.state_topic, state->max_record_bytes);
    }
    return false;
}

bool es_state_topic_put_chunk(es_state_topic *state, const es_key *key, es_chunk *chunk,
                              es_bytes value, es_error *error) {
    const es_producer_record record = {.topic = state->config->job.state_topic,
                                       .partition = chunk ? chunk->partition : 0,
                                       .key = es_bytes_of(key->text),
                                       .value = value,
                                       .offset = chunk && value.data ? &chunk->offset : NULL};
    state->written_bytes += (int64_t)(record.key.size + value.size);
    return (chunk && chunk->partition >= state->partitions) ||
           es_record_producer_send(state->producer, &record, error) || fail_to_write(state, error);
}

bool es_state_topic_put(es_state_topic *state, const es_key *key, es_bytes value, es_error *error) {
    return es_state_topic_put_chunk(state, key, NULL, value, error);
}

bool es_state_topic_put_manifest(es_state_topic *state, const es_segment *segment,
                                 es_error *error) {
    const es_key key = es_segment_key(segment);
    es_buffer value = {0};
    es_segment_encode(segment, &key, &value);
    const bool done = es_buffer_check(&value, error) &&
                      es_state_topic_put(state, &key, (es_bytes){value.data, value.size}, error);
    es_buffer_release(&value);
    return done;
}

bool es_state_topic_flush(es_state_topic *state, es_error *error) {
    return es_record_producer_flush(state->producer, error) || fail_to_write(state, error);
}

/* ---- Reading payloads ---- */

typedef struct chunk_scan {
    const es_key *manifest_key;
    const es_payload *payload;
    es_buffer *bytes;
    size_t next;
    es_key key; /* of the next chunk */
} chunk_scan;

/* Goes on for as long as the next chunk is further along in this partition. */
static bool take_chunk(void *context, const es_record *record) {
    chunk_scan *scan = context;
    if (!es_key_is(&scan->key, record->key) || !record->value.data) {
        return true;
    }
    es_put_bytes(scan->bytes, record->value.data, record->value.size);
    if (++scan->next == es_list_count(&scan->payload->chunks)) {
        return false;
    }
    const es_chunk *chunk = &scan->payload->chunks.items[scan->next];
    scan->key = es_chunk_key(scan->manifest_key, scan->next);
    return chunk->partition == record->partition &&
           (chunk->offset > record->offset || chunk->offset < 0);
}

/* A chunk can be past its stated offset: where it was written twice, compaction keeps the later
 * copy. So a scan gives up only at the end of the partition. */
static bool read_chunks(es_state_topic *state, chunk_scan *scan, es_error *error) {
    const size_t count = es_list_count(&scan->payload->chunks);
    for (bool looked_again = false; scan->next < count;) {
        const size_t wanted = scan->next;
        const es_chunk *chunk = &scan->payload->chunks.items[wanted];
        /* The broker gives no offset for a record that it took for a retry's duplicate. */
        es_partition_offset start = {state->config->job.state_topic, chunk->partition,
                                     es_max(chunk->offset, 0)};
        if (chunk->partition < state->partitions &&
            !es_scan(state->client, &start, take_chunk, scan, error)) {
            return false;
        }
        if (scan->next == wanted && looked_again) {
            return es_fail(error, ES_ERROR_INPUT, "chunk %zu of %zu is missing", wanted + 1, count);
        }
        if (scan->next == wanted) {
            looked_again = true;
            es_pause(state->context, CHUNK_SECOND_LOOK_MS);
        }
    }
    return es_buffer_check(scan->bytes, error);
}

bool es_state_topic_read(es_state_topic *state, const es_key *key, const es_payload *payload,
                         es_buffer *scratch, es_bytes *bytes, es_error *error) {
    if (!es_list_count(&payload->chunks)) {
        *bytes = (es_bytes){payload->bytes.data, payload->size};
        return true;
    }
    scratch->size = 0;
    chunk_scan scan = {key, payload, scratch, 0, es_chunk_key(key, 0)};
    if (!read_chunks(state, &scan, error)) {
        return false;
    }
    *bytes = (es_bytes){scratch->data, scratch->size};
    return (bytes->size == payload->size &&
            XXH3_64bits(bytes->data, bytes->size) == payload->hash) ||
           es_fail(error, ES_ERROR_INPUT, "its checksum does not match");
}

bool es_state_topic_read_segment(es_state_topic *state, const es_segment *segment,
                                 es_buffer *scratch, es_bytes *bytes, es_error *error) {
    const es_key key = es_segment_key(segment);
    return es_state_topic_read(state, &key, &segment->payload, scratch, bytes, error);
}

bool es_state_topic_fail_segment(es_state_topic *state, const es_segment *segment,
                                 es_error *error) {
    const es_error cause = *error;
    const es_position at = segment->position;
    const es_record_id id = segment->id;
    if (cause.status != ES_ERROR_INPUT) {
        return es_fail_at(error, "the segment of %s/%d up to offset %" PRId64, at.topic,
                          at.partition, at.next_offset);
    }
    if (!es_state_topic_refresh(state, error)) {
        return false;
    }
    /* One that was folded and compacted away while it was being read is not damaged. */
    const es_partition_index *indexed = es_index_find(&state->index, at.topic, at.partition);
    const es_segment *listed = indexed ? es_find_segment(indexed, id) : NULL;
    if (!listed || !es_chain_uses(&indexed->chain, listed)) {
        return es_fail(error, ES_ERROR_UNAVAILABLE,
                       "a segment was replaced while it was being read");
    }
    es_log(state->context, ES_LOG_WARNING,
           "the segment of %s/%d up to offset %" PRId64 " is corrupt or torn, and is discarded: %s",
           at.topic, at.partition, at.next_offset, cause.message);
    /* Its manifest stays, so that its chunks are still removed. */
    es_segment damaged = *listed;
    damaged.whole = false;
    return es_state_topic_put_manifest(state, &damaged, error) &&
           es_state_topic_flush(state, error) &&
           es_fail(error, ES_ERROR_UNAVAILABLE, "a segment had to be discarded");
}
