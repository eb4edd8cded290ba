/* Reading a snapshot's chunks, from where its manifest says that they are. */
#include "state/manifest.h"
#include "state/state_topic.h"

typedef struct gathering {
    const es_manifest *manifest;
    es_buffer *payload;
    size_t next; /* chunk */
    es_key key;  /* of that chunk */
} gathering;

/* Goes on for as long as the next chunk is further along in this partition. */
static bool take_chunk(void *context, const es_record *record) {
    gathering *state = context;
    if (!es_key_is(&state->key, record->key) || !record->value.data) {
        return true;
    }
    es_put_bytes(state->payload, record->value.data, record->value.size);
    if (++state->next == es_chunk_count(state->manifest)) {
        return false;
    }
    const es_chunk *chunk = &state->manifest->chunks[state->next];
    state->key = es_chunk_key(state->manifest, state->next);
    return chunk->partition == record->partition &&
           (chunk->offset > record->offset || chunk->offset < 0);
}

/* A chunk can be past its stated offset: where a second writer has repeated it, compaction keeps
 * the later copy. So a scan gives up only at the end of the partition. */
static bool read_payload(es_state_topic *store, const es_manifest *manifest, es_buffer *payload,
                         es_error *error) {
    gathering state = {manifest, payload, 0, es_chunk_key(manifest, 0)};
    while (state.next < es_chunk_count(manifest)) {
        const size_t wanted = state.next;
        const es_chunk *chunk = &manifest->chunks[wanted];
        /* The broker gives no offset for a record that it took for a retry's duplicate. */
        es_partition_offset place = {store->config->job.state_topic, chunk->partition,
                                     chunk->offset < 0 ? 0 : chunk->offset};
        if (chunk->partition < store->partitions &&
            !es_scan(store->client, &place, take_chunk, &state, error)) {
            return false;
        }
        if (state.next == wanted) {
            return es_fail(error, ES_ERROR_INPUT, "chunk %zu of %zu is missing", wanted + 1,
                           es_chunk_count(manifest));
        }
    }
    return es_buffer_check(payload, error) && es_payload_check(payload, manifest, error);
}

/* A snapshot that was replaced and compacted away while it was being read is not damaged. */
static bool explain_failure(es_state_topic *store, const es_manifest *manifest, es_error *error) {
    const es_error cause = *error;
    if (cause.status != ES_ERROR_INPUT || !es_state_topic_refresh(store, error)) {
        return false;
    }
    const es_position *at = &manifest->position;
    const es_index_entry *wanted =
        es_is_archive(manifest) ? es_index_find(&store->index, manifest->digest)
                                : es_index_furthest(&store->index, at->topic, at->partition, NULL);
    if (!wanted || !wanted->whole || wanted->manifest.digest != manifest->digest) {
        return true;
    }
    return es_state_topic_discard(store, manifest, cause.message, error);
}

/* Without `found`, the index has changed, and is to be asked again. */
static bool try_entry(es_state_topic *store, const es_index_entry *entry, es_snapshot *snapshot,
                      bool *found, es_error *error) {
    es_snapshot read = {.manifest = entry->manifest};
    *found = read_payload(store, &entry->manifest, &read.payload, error);
    read.manifest.chunks = NULL;
    es_buffer_release(*found ? &snapshot->payload : &read.payload);
    if (*found) {
        *snapshot = read;
    }
    return *found || explain_failure(store, &read.manifest, error);
}

bool es_state_topic_fetch_archive(es_state_topic *store, const es_position *of, int64_t time_ms,
                                  es_snapshot *archive, es_error *error) {
    bool done = true;
    for (bool found = false; done && !found;) {
        const es_index_entry *entry = es_index_archive(&store->index, of, time_ms);
        if (!entry) {
            break;
        }
        done = try_entry(store, entry, archive, &found, error);
    }
    return done;
}

bool es_state_topic_fetch(es_state_topic *store, const char *topic, int32_t partition,
                          const es_position *beyond, es_snapshot *snapshot, es_error *error) {
    bool done = true;
    for (bool found = false; done && !found;) {
        const es_index_entry *entry = es_index_furthest(&store->index, topic, partition, NULL);
        if (!entry || (beyond && es_position_compare(&entry->manifest.position, beyond) <= 0)) {
            break;
        }
        done = try_entry(store, entry, snapshot, &found, error);
    }
    return done;
}
