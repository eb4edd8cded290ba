#include "state/index.h"

#include <stdlib.h>

void es_index_release(es_index *index) {
    for (size_t i = 0; i < es_list_count(&index->listings); i++) {
        es_manifest_release(&index->listings.items[i].manifest);
    }
    for (size_t i = 0; i < es_list_count(&index->claims); i++) {
        es_buffer_release(&index->claims.items[i].sketch);
    }
    es_list_release(&index->listings);
    es_list_release(&index->claims);
    es_buffer_release(&index->ledger);
}

static bool has_prefix(es_bytes key, const char *prefix) {
    return key.data && key.size >= strlen(prefix) && memcmp(key.data, prefix, strlen(prefix)) == 0;
}

static bool apply_claim(es_index *index, es_bytes key, es_bytes value, es_error *error) {
    const size_t count = es_list_count(&index->claims);
    for (size_t i = 0; i < count; i++) {
        es_claim *claim = &index->claims.items[i];
        if (!es_key_is(&claim->key, key)) {
            continue;
        }
        if (!value.data) {
            es_buffer_release(&claim->sketch);
            memmove(claim, claim + 1, (count - i - 1) * sizeof *claim);
            index->claims.buffer.size -= sizeof *claim;
        }
        return true;
    }
    if (!value.data) {
        return true;
    }
    if (key.size >= ES_MAX_KEY_BYTES || memchr(key.data, '\0', key.size)) {
        return es_fail(error, ES_ERROR_INPUT, "its key is malformed");
    }
    es_claim *claim = es_list_add(&index->claims, error);
    if (!claim) {
        return false;
    }
    memcpy(claim->key.text, key.data, key.size);
    es_put_bytes(&claim->sketch, value.data, value.size);
    return es_buffer_check(&claim->sketch, error);
}

static void apply_removal(es_index *index, es_bytes key, const char *prefix, bool whole) {
    /* A key ends in the digest, which saves spelling out the key of every listing. */
    char digits[17] = "";
    memcpy(digits, key.data + (key.size < 16 ? 0 : key.size - 16), key.size < 16 ? key.size : 16);
    es_listing *listing = es_index_find(index, strtoull(digits, NULL, 16));
    if (!listing) {
        return;
    }
    const es_key expected = es_manifest_key(&listing->manifest, prefix);
    if (es_key_is(&expected, key)) {
        *(whole ? &listing->whole : &listing->writing) = false;
    }
    if (!listing->whole && !listing->writing) {
        es_manifest_release(&listing->manifest);
        es_list_remove(&index->listings, listing - index->listings.items);
    }
}

static bool apply_manifest(es_index *index, es_bytes key, es_bytes value, const char *prefix,
                           bool whole, es_error *error) {
    es_manifest manifest;
    if (!es_manifest_decode(&manifest, value, error)) {
        return false;
    }
    const es_key expected = es_manifest_key(&manifest, prefix);
    es_listing *listing = NULL;
    if (es_key_is(&expected, key)) {
        listing = es_index_find(index, manifest.digest);
        listing = listing ? listing : es_list_add(&index->listings, error);
    } else {
        es_fail(error, ES_ERROR_INPUT, "its key does not match its value");
    }
    /* The announcement of a second copy has no offsets, and must not replace those of the first. */
    if (listing && (whole || !listing->whole)) {
        const es_manifest replaced = listing->manifest;
        listing->manifest = manifest;
        listing->damaged = false;
        manifest = replaced;
    }
    es_manifest_release(&manifest);
    if (listing) {
        *(whole ? &listing->whole : &listing->writing) = true;
    }
    return listing != NULL;
}

bool es_index_apply(es_index *index, es_bytes key, es_bytes value, es_error *error) {
    if (has_prefix(key, ES_KEY_JOB)) {
        return apply_claim(index, key, value, error);
    }
    if (es_key_is(&(es_key){ES_KEY_LEDGER}, key)) {
        index->ledger.size = 0;
        es_put_bytes(&index->ledger, value.data, value.size);
        return es_buffer_check(&index->ledger, error);
    }
    const bool whole = has_prefix(key, ES_KEY_SNAPSHOT);
    const char *prefix = whole ? ES_KEY_SNAPSHOT : ES_KEY_WRITING;
    if (!has_prefix(key, prefix)) {
        /* Chunks are here too, where the topic has only this partition. */
        return has_prefix(key, ES_KEY_CHUNK) ||
               es_fail(error, ES_ERROR_INPUT, "it is of no known kind");
    }
    if (!value.data) {
        apply_removal(index, key, prefix, whole);
        return true;
    }
    return apply_manifest(index, key, value, prefix, whole, error);
}

static bool is_sound(const es_listing *listing, const char *topic, int32_t partition) {
    return listing->whole && !listing->damaged &&
           es_position_is_of(&listing->manifest.position, topic, partition);
}

es_listing *es_index_archive(const es_index *index, const es_position *of, int64_t time_ms) {
    for (size_t i = 0; i < es_list_count(&index->listings); i++) {
        es_listing *listing = &index->listings.items[i];
        if (es_archive_holds(&listing->manifest, of->topic, of->partition, time_ms) &&
            is_sound(listing, of->topic, of->partition)) {
            return listing;
        }
    }
    return NULL;
}

int64_t es_index_next_archive(const es_index *index, const es_position *of, int64_t time_ms) {
    int64_t next_ms = INT64_MAX;
    for (size_t i = 0; i < es_list_count(&index->listings); i++) {
        const es_listing *listing = &index->listings.items[i];
        const int64_t from_ms = listing->manifest.panes.from_ms;
        if (es_is_archive(&listing->manifest) && from_ms > time_ms && from_ms < next_ms &&
            is_sound(listing, of->topic, of->partition)) {
            next_ms = from_ms;
        }
    }
    return next_ms;
}

es_listing *es_index_furthest(const es_index *index, const char *topic, int32_t partition,
                              const es_position *before) {
    es_listing *furthest = NULL;
    for (size_t i = 0; i < es_list_count(&index->listings); i++) {
        es_listing *listing = &index->listings.items[i];
        const es_position *at = &listing->manifest.position;
        if (!is_sound(listing, topic, partition) || es_is_archive(&listing->manifest) ||
            (before && es_position_compare(at, before) >= 0)) {
            continue;
        }
        /* The digest settles ties, so that all readers agree. */
        const int order = furthest ? es_position_compare(at, &furthest->manifest.position) : 1;
        if (order > 0 || (order == 0 && listing->manifest.digest > furthest->manifest.digest)) {
            furthest = listing;
        }
    }
    return furthest;
}

es_listing *es_index_find(const es_index *index, uint64_t digest) {
    for (size_t i = 0; i < es_list_count(&index->listings); i++) {
        if (index->listings.items[i].manifest.digest == digest) {
            return &index->listings.items[i];
        }
    }
    return NULL;
}

bool es_index_is_obsolete(const es_index *index, const es_listing *listing,
                          const es_position *stored) {
    const es_position *at = &listing->manifest.position;
    return !es_is_archive(&listing->manifest) &&
           es_position_is_of(at, stored->topic, stored->partition) &&
           es_position_compare(at, stored) < 0 &&
           listing != es_index_furthest(index, stored->topic, stored->partition, stored);
}
