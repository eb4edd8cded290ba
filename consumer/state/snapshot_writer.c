/* Writing a snapshot, in steps of which each is acknowledged before the next:
 *
 *   1. announce it, so that whoever comes after a crash knows which chunks to remove;
 *   2. write the chunks;
 *   3. list it as whole, with the chunks' offsets;
 *   4. remove the chunks of obsolete snapshots, and then their index entries.
 *
 * A writer only ever removes what is behind a whole snapshot, so neither a crash nor a worker that
 * has lost its partition without knowing can destroy the furthest one. */
#include "base/hash.h"
#include "runtime/clock.h"
#include "state/manifest.h"
#include "state/state_topic.h"

#include <stdlib.h>

/* Chunks go in runs, which are read with one seek, and the runs are spread over the brokers. */
enum { CHUNKS_PER_RUN = 4, RUNS_APART = 7 };

static int32_t chunk_partition(const es_state_topic *store, const es_position *position,
                               size_t chunk) {
    if (store->partitions < 2) {
        return 0;
    }
    const uint64_t slot = (XXH3_64bits(position->topic, strlen(position->topic)) >> 32) +
                          (uint64_t)position->partition + (RUNS_APART * (chunk / CHUNKS_PER_RUN));
    return 1 + (int32_t)(slot % (uint64_t)(store->partitions - 1));
}

static bool put_manifest(es_state_topic *store, const es_manifest *manifest, const char *prefix,
                         es_error *error) {
    const es_key key = es_manifest_key(manifest, prefix);
    char *text = es_manifest_encode(manifest, error);
    const bool done = text && es_state_topic_put(store, &key, es_bytes_of(text), error);
    free(text);
    return done;
}

static bool remove_manifest(es_state_topic *store, const es_manifest *manifest, const char *prefix,
                            es_error *error) {
    const es_key key = es_manifest_key(manifest, prefix);
    return es_state_topic_put(store, &key, (es_bytes){0}, error);
}

/* With no payload, removes them. */
static bool put_chunks(es_state_topic *store, const es_manifest *manifest, const es_buffer *payload,
                       es_error *error) {
    for (size_t i = 0; i < es_chunk_count(manifest); i++) {
        const es_key key = es_chunk_key(manifest, i);
        es_producer_record record = {
            .topic = store->config->job.state_topic,
            .partition = manifest->chunks[i].partition,
            .key = es_bytes_of(key.text),
        };
        if (payload) {
            const size_t left = payload->size - (i * ES_CHUNK_BYTES);
            record.value.data = payload->data + (i * ES_CHUNK_BYTES);
            record.value.size = left < ES_CHUNK_BYTES ? left : ES_CHUNK_BYTES;
            record.offset = &manifest->chunks[i].offset;
        }
        if (record.partition < store->partitions &&
            !es_record_producer_send(store->producer, &record, error)) {
            return false;
        }
    }
    return true;
}

static bool write_snapshot(es_state_topic *store, es_manifest *manifest, const es_buffer *payload,
                           es_error *error) {
    manifest->chunks = es_allocate(es_chunk_count(manifest), sizeof *manifest->chunks, error);
    if (!manifest->chunks) {
        return false;
    }
    for (size_t i = 0; i < es_chunk_count(manifest); i++) {
        manifest->chunks[i] = (es_chunk){chunk_partition(store, &manifest->position, i), -1};
    }
    return put_manifest(store, manifest, ES_KEY_WRITING, error) &&
           es_record_producer_flush(store->producer, error) &&
           put_chunks(store, manifest, payload, error) &&
           es_record_producer_flush(store->producer, error) &&
           put_manifest(store, manifest, ES_KEY_SNAPSHOT, error) &&
           remove_manifest(store, manifest, ES_KEY_WRITING, error) &&
           es_record_producer_flush(store->producer, error);
}

typedef bool entry_test(const es_index *index, const es_index_entry *entry, const void *context);

static bool remove_entry(es_state_topic *store, const es_index_entry *entry, es_error *error) {
    return (!entry->whole || remove_manifest(store, &entry->manifest, ES_KEY_SNAPSHOT, error)) &&
           (!entry->writing || remove_manifest(store, &entry->manifest, ES_KEY_WRITING, error));
}

/* All chunks go before any index entry does. */
static bool remove_all(es_state_topic *store, entry_test *is_removable, const void *context,
                       es_error *error) {
    for (int entries = 0; entries < 2; entries++) {
        for (size_t i = 0; i < es_list_count(&store->index.entries); i++) {
            const es_index_entry *entry = &store->index.entries.items[i];
            if (is_removable(&store->index, entry, context) &&
                !(entries ? remove_entry(store, entry, error)
                          : put_chunks(store, &entry->manifest, NULL, error))) {
                return false;
            }
        }
        if (!es_record_producer_flush(store->producer, error)) {
            return false;
        }
    }
    return true;
}

static bool is_behind(const es_index *index, const es_index_entry *entry, const void *stored) {
    return es_index_is_obsolete(index, entry, stored);
}

static bool has_expired(const es_index *index, const es_index_entry *entry, const void *before_ms) {
    (void)index;
    return es_is_archive(&entry->manifest) &&
           entry->manifest.panes.to_ms <= *(const int64_t *)before_ms;
}

bool es_state_topic_remove_obsolete(es_state_topic *store, const es_position *stored,
                                    es_error *error) {
    return remove_all(store, is_behind, stored, error);
}

bool es_state_topic_expire(es_state_topic *store, int64_t before_ms, es_error *error) {
    return remove_all(store, has_expired, &before_ms, error);
}

static bool pack_and_write(es_state_topic *store, es_manifest manifest, es_bytes contents,
                           es_error *error) {
    es_buffer payload = {0};
    manifest.written_ms = es_epoch_ms();
    const bool done = es_payload_pack(contents, &payload, &manifest, error) &&
                      write_snapshot(store, &manifest, &payload, error);
    store->written_bytes += done ? (int64_t)payload.size : 0;
    es_buffer_release(&payload);
    es_manifest_release(&manifest);
    return done;
}

bool es_state_topic_archive(es_state_topic *store, const es_position *position, es_pane_range panes,
                            es_bytes encoded_panes, es_error *error) {
    return pack_and_write(store, (es_manifest){*position, panes}, encoded_panes, error);
}

bool es_state_topic_publish(es_state_topic *store, const es_position *position, es_bytes sketch,
                            es_error *error) {
    return pack_and_write(store, (es_manifest){*position}, sketch, error) &&
           es_state_topic_refresh(store, error) &&
           es_state_topic_remove_obsolete(store, position, error);
}

/* It goes back to being only announced, so that its chunks are still removed in their time. */
bool es_state_topic_discard(es_state_topic *store, const es_manifest *manifest, const char *cause,
                            es_error *error) {
    const es_position *at = &manifest->position;
    es_log(store->context, ES_LOG_WARNING,
           "the %s of %s/%d at offset %lld is corrupt or torn, and is discarded: %s",
           es_is_archive(manifest) ? "archive" : "snapshot", at->topic, at->partition,
           (long long)at->next_offset, cause);
    es_index_entry *entry = es_index_find(&store->index, manifest->digest);
    if (!entry) {
        return true;
    }
    entry->damaged = true;
    return put_manifest(store, &entry->manifest, ES_KEY_WRITING, error) &&
           remove_manifest(store, manifest, ES_KEY_SNAPSHOT, error) &&
           es_record_producer_flush(store->producer, error);
}
