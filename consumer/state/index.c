#include "state/index.h"

#include <stdlib.h>

void es_index_release(es_index *index) {
    for (size_t i = 0; i < es_list_count(&index->entries); i++) {
        es_manifest_release(&index->entries.items[i].manifest);
    }
    for (size_t i = 0; i < es_list_count(&index->job_records); i++) {
        es_buffer_release(&index->job_records.items[i].sketch);
    }
    es_list_release(&index->entries);
    es_list_release(&index->job_records);
    es_buffer_release(&index->published);
}

static bool has_prefix(es_bytes key, const char *prefix) {
    return key.data && key.size >= strlen(prefix) && memcmp(key.data, prefix, strlen(prefix)) == 0;
}

static bool apply_job_record(es_index *index, es_bytes key, es_bytes value, es_error *error) {
    const size_t count = es_list_count(&index->job_records);
    for (size_t i = 0; i < count; i++) {
        es_job_record *job_record = &index->job_records.items[i];
        if (!es_key_is(&job_record->key, key)) {
            continue;
        }
        if (!value.data) {
            es_buffer_release(&job_record->sketch);
            memmove(job_record, job_record + 1, (count - i - 1) * sizeof *job_record);
            index->job_records.buffer.size -= sizeof *job_record;
        }
        return true;
    }
    if (!value.data) {
        return true;
    }
    if (key.size >= ES_MAX_KEY_BYTES || memchr(key.data, '\0', key.size)) {
        return es_fail(error, ES_ERROR_INPUT, "its key is malformed");
    }
    es_job_record *job_record = es_list_add(&index->job_records, error);
    if (!job_record) {
        return false;
    }
    memcpy(job_record->key.text, key.data, key.size);
    es_put_bytes(&job_record->sketch, value.data, value.size);
    return es_buffer_check(&job_record->sketch, error);
}

static void apply_removal(es_index *index, es_bytes key, const char *prefix, bool whole) {
    /* A key ends in the digest, which saves spelling out the key of every index entry. */
    char digits[17] = "";
    memcpy(digits, key.data + (key.size < 16 ? 0 : key.size - 16), key.size < 16 ? key.size : 16);
    es_index_entry *entry = es_index_find(index, strtoull(digits, NULL, 16));
    if (!entry) {
        return;
    }
    const es_key expected = es_manifest_key(&entry->manifest, prefix);
    if (es_key_is(&expected, key)) {
        *(whole ? &entry->whole : &entry->writing) = false;
    }
    if (!entry->whole && !entry->writing) {
        es_manifest_release(&entry->manifest);
        es_list_remove(&index->entries, entry - index->entries.items);
    }
}

static bool apply_manifest(es_index *index, es_bytes key, es_bytes value, const char *prefix,
                           bool whole, es_error *error) {
    es_manifest manifest;
    if (!es_manifest_decode(&manifest, value, error)) {
        return false;
    }
    const es_key expected = es_manifest_key(&manifest, prefix);
    es_index_entry *entry = NULL;
    if (es_key_is(&expected, key)) {
        entry = es_index_find(index, manifest.digest);
        entry = entry ? entry : es_list_add(&index->entries, error);
    } else {
        es_fail(error, ES_ERROR_INPUT, "its key does not match its value");
    }
    /* The announcement of a second copy has no offsets, and must not replace those of the first. */
    if (entry && (whole || !entry->whole)) {
        const es_manifest replaced = entry->manifest;
        entry->manifest = manifest;
        entry->damaged = false;
        manifest = replaced;
    }
    es_manifest_release(&manifest);
    if (entry) {
        *(whole ? &entry->whole : &entry->writing) = true;
    }
    return entry != NULL;
}

bool es_index_apply(es_index *index, es_bytes key, es_bytes value, es_error *error) {
    if (has_prefix(key, ES_KEY_JOB)) {
        return apply_job_record(index, key, value, error);
    }
    if (es_key_is(&(es_key){ES_KEY_PUBLISHED_WINDOWS}, key)) {
        index->published.size = 0;
        es_put_bytes(&index->published, value.data, value.size);
        return es_buffer_check(&index->published, error);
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

static bool is_sound(const es_index_entry *entry, const char *topic, int32_t partition) {
    return entry->whole && !entry->damaged &&
           es_position_is_of(&entry->manifest.position, topic, partition);
}

es_index_entry *es_index_archive(const es_index *index, const es_position *of, int64_t time_ms) {
    for (size_t i = 0; i < es_list_count(&index->entries); i++) {
        es_index_entry *entry = &index->entries.items[i];
        if (es_archive_holds(&entry->manifest, of->topic, of->partition, time_ms) &&
            is_sound(entry, of->topic, of->partition)) {
            return entry;
        }
    }
    return NULL;
}

int64_t es_index_next_archive(const es_index *index, const es_position *of, int64_t time_ms) {
    int64_t next_ms = INT64_MAX;
    for (size_t i = 0; i < es_list_count(&index->entries); i++) {
        const es_index_entry *entry = &index->entries.items[i];
        const int64_t from_ms = entry->manifest.panes.from_ms;
        if (es_is_archive(&entry->manifest) && from_ms > time_ms && from_ms < next_ms &&
            is_sound(entry, of->topic, of->partition)) {
            next_ms = from_ms;
        }
    }
    return next_ms;
}

es_index_entry *es_index_furthest(const es_index *index, const char *topic, int32_t partition,
                                  const es_position *before) {
    es_index_entry *furthest = NULL;
    for (size_t i = 0; i < es_list_count(&index->entries); i++) {
        es_index_entry *entry = &index->entries.items[i];
        const es_position *at = &entry->manifest.position;
        if (!is_sound(entry, topic, partition) || es_is_archive(&entry->manifest) ||
            (before && es_position_compare(at, before) >= 0)) {
            continue;
        }
        /* The digest settles ties, so that all readers agree. */
        const int order = furthest ? es_position_compare(at, &furthest->manifest.position) : 1;
        if (order > 0 || (order == 0 && entry->manifest.digest > furthest->manifest.digest)) {
            furthest = entry;
        }
    }
    return furthest;
}

es_index_entry *es_index_find(const es_index *index, uint64_t digest) {
    for (size_t i = 0; i < es_list_count(&index->entries); i++) {
        if (index->entries.items[i].manifest.digest == digest) {
            return &index->entries.items[i];
        }
    }
    return NULL;
}

bool es_index_is_obsolete(const es_index *index, const es_index_entry *entry,
                          const es_position *stored) {
    const es_position *at = &entry->manifest.position;
    return !es_is_archive(&entry->manifest) &&
           es_position_is_of(at, stored->topic, stored->partition) &&
           es_position_compare(at, stored) < 0 &&
           entry != es_index_furthest(index, stored->topic, stored->partition, stored);
}
