/* Writing a snapshot, in steps of which each is acknowledged before the next:
 *
 *   1. announce it, so that whoever comes after a crash knows which chunks to remove;
 *   2. write the chunks;
 *   3. list it as whole, with the chunks' offsets;
 *   4. remove the chunks of obsolete snapshots, and then their listings.
 *
 * A writer only ever removes what is behind a whole snapshot, so neither a crash nor a worker that
 * has lost its partition without knowing can destroy the furthest one. */
#include "base/hash.h"
#include "state/payload.h"
#include "state/state_topic.h"
#include "runtime/clock.h"

#include <stdlib.h>

/* Chunks go in runs, which are read with one seek, and the runs are spread over the brokers. */
enum { CHUNKS_PER_RUN = 4, RUNS_APART = 7 };

static int32_t chunk_partition(const es_store *store, const es_position *position, size_t chunk) {
    if (store->partitions < 2) {
        return 0;
    }
    const uint64_t slot = (XXH3_64bits(position->topic, strlen(position->topic)) >> 32) +
                          (uint64_t)position->partition + (RUNS_APART * (chunk / CHUNKS_PER_RUN));
    return 1 + (int32_t)(slot % (uint64_t)(store->partitions - 1));
}

static bool put_manifest(es_store *store, const es_manifest *manifest, const char *prefix,
                         es_error *error) {
    const es_key key = es_manifest_key(manifest, prefix);
    char *text = es_manifest_encode(manifest, error);
    const bool done = text && es_store_put(store, &key, es_bytes_of(text), error);
    free(text);
    return done;
}

static bool remove_manifest(es_store *store, const es_manifest *manifest, const char *prefix,
                            es_error *error) {
    const es_key key = es_manifest_key(manifest, prefix);
    return es_store_put(store, &key, (es_bytes){0}, error);
}

/* With no payload, removes them. */
static bool put_chunks(es_store *store, const es_manifest *manifest, const es_buffer *payload,
                       es_error *error) {
    for (size_t i = 0; i < es_chunk_count(manifest); i++) {
        const es_key key = es_chunk_key(manifest, i);
        es_outgoing record = {
            .topic = store->context->config.state_topic,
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
            !es_sender_queue(store->sender, &record, error)) {
            return false;
        }
    }
    return true;
}

static bool write_snapshot(es_store *store, es_manifest *manifest, const es_buffer *payload,
                           es_error *error) {
    manifest->chunks = es_allocate(es_chunk_count(manifest), sizeof *manifest->chunks, error);
    if (!manifest->chunks) {
        return false;
    }
    for (size_t i = 0; i < es_chunk_count(manifest); i++) {
        manifest->chunks[i] = (es_chunk){chunk_partition(store, &manifest->position, i), -1};
    }
    return put_manifest(store, manifest, ES_KEY_WRITING, error) &&
           es_sender_flush(store->sender, error) && put_chunks(store, manifest, payload, error) &&
           es_sender_flush(store->sender, error) &&
           put_manifest(store, manifest, ES_KEY_SNAPSHOT, error) &&
           remove_manifest(store, manifest, ES_KEY_WRITING, error) &&
           es_sender_flush(store->sender, error);
}

typedef bool listing_test(const es_index *index, const es_listing *listing, const void *context);

static bool remove_listing(es_store *store, const es_listing *listing, es_error *error) {
    return (!listing->whole ||
            remove_manifest(store, &listing->manifest, ES_KEY_SNAPSHOT, error)) &&
           (!listing->writing || remove_manifest(store, &listing->manifest, ES_KEY_WRITING, error));
}

/* All chunks go before any listing does. */
static bool remove_all(es_store *store, listing_test *is_doomed, const void *context,
                       es_error *error) {
    for (int listings = 0; listings < 2; listings++) {
        for (size_t i = 0; i < es_list_count(&store->index.listings); i++) {
            const es_listing *listing = &store->index.listings.items[i];
            if (is_doomed(&store->index, listing, context) &&
                !(listings ? remove_listing(store, listing, error)
                           : put_chunks(store, &listing->manifest, NULL, error))) {
                return false;
            }
        }
        if (!es_sender_flush(store->sender, error)) {
            return false;
        }
    }
    return true;
}

static bool is_behind(const es_index *index, const es_listing *listing, const void *stored) {
    return es_index_is_obsolete(index, listing, stored);
}

static bool has_expired(const es_index *index, const es_listing *listing, const void *before_ms) {
    (void)index;
    return es_is_archive(&listing->manifest) &&
           listing->manifest.panes.to_ms <= *(const int64_t *)before_ms;
}

bool es_store_tidy(es_store *store, const es_position *stored, es_error *error) {
    return remove_all(store, is_behind, stored, error);
}

bool es_store_expire(es_store *store, int64_t before_ms, es_error *error) {
    return remove_all(store, has_expired, &before_ms, error);
}

static bool pack_and_write(es_store *store, es_manifest manifest, es_bytes contents,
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

bool es_store_archive(es_store *store, const es_position *position, es_pane_range panes,
                      es_bytes bundle, es_error *error) {
    return pack_and_write(store, (es_manifest){*position, panes}, bundle, error);
}

bool es_store_publish(es_store *store, const es_position *position, es_bytes sketch,
                      es_error *error) {
    return pack_and_write(store, (es_manifest){*position}, sketch, error) &&
           es_store_refresh(store, error) && es_store_tidy(store, position, error);
}

/* It goes back to being only announced, so that its chunks are still removed in their time. */
bool es_store_discard(es_store *store, const es_manifest *manifest, const char *cause,
                      es_error *error) {
    const es_position *at = &manifest->position;
    es_log(store->context, ES_LOG_WARNING,
           "the %s of %s/%d at offset %lld is corrupt or torn, and is discarded: %s",
           es_is_archive(manifest) ? "archive" : "snapshot", at->topic, at->partition,
           (long long)at->next_offset, cause);
    es_listing *listing = es_index_find(&store->index, manifest->digest);
    if (!listing) {
        return true;
    }
    listing->damaged = true;
    return put_manifest(store, &listing->manifest, ES_KEY_WRITING, error) &&
           remove_manifest(store, manifest, ES_KEY_SNAPSHOT, error) &&
           es_sender_flush(store->sender, error);
}
