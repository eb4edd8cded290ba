#include "state/index.h"

#include <stdio.h>
#include <stdlib.h>

/* More than one fold replaces. */
enum { MOST_REMOVED = 48 };

es_index es_index_new(bool keeps_removed) {
    return (es_index){.published = es_published_windows_new(), .keeps_removed = keeps_removed};
}

static void free_segments(es_segments *segments) {
    for (size_t i = 0; i < es_list_count(segments); i++) {
        es_segment_free(segments->items[i]);
    }
    es_list_release(segments);
}

void es_forget_removed(es_partition_index *indexed) {
    free_segments(&indexed->removed);
}

static void free_partition(es_partition_index *indexed) {
    for (size_t i = 0; i < es_list_count(&indexed->chain_records); i++) {
        es_list_release(&indexed->chain_records.items[i].links);
    }
    for (size_t i = 0; i < es_list_count(&indexed->format1); i++) {
        es_payload_release(&indexed->format1.items[i].payload);
    }
    es_list_release(&indexed->owners);
    es_list_release(&indexed->chain_records);
    es_list_release(&indexed->format1);
    es_list_release(&indexed->chain.links);
    free_segments(&indexed->segments);
    free_segments(&indexed->removed);
    es_segment_free(indexed->converted);
    free(indexed);
}

static void free_job_records(es_job_records *records) {
    for (size_t i = 0; i < es_list_count(records); i++) {
        es_buffer_release(&records->items[i].value);
    }
    es_list_release(records);
}

void es_index_release(es_index *index) {
    for (size_t i = 0; i < es_list_count(&index->partitions); i++) {
        free_partition(index->partitions.items[i]);
    }
    es_list_release(&index->partitions);
    free_job_records(&index->job_records);
    free_job_records(&index->input_records);
    es_buffer_release(&index->published_bytes);
    es_published_windows_release(&index->published);
    *index = es_index_new(index->keeps_removed);
}

typedef struct partition_key {
    const char *topic;
    int32_t partition;
} partition_key;

static int compare_partition(const void *item, const void *wanted) {
    const es_partition_index *indexed = *(es_partition_index *const *)item;
    const partition_key *key = wanted;
    return es_partition_order(indexed->topic, indexed->partition, key->topic, key->partition);
}

static size_t partitions_before(const es_index *index, const char *topic, int32_t partition) {
    const partition_key key = {topic, partition};
    return es_list_count_before(&index->partitions, &key, compare_partition);
}

es_partition_index *es_index_find(const es_index *index, const char *topic, int32_t partition) {
    const size_t at = partitions_before(index, topic, partition);
    es_partition_index *indexed =
        at < es_list_count(&index->partitions) ? index->partitions.items[at] : NULL;
    return indexed && indexed->partition == partition && strcmp(indexed->topic, topic) == 0
               ? indexed
               : NULL;
}

es_partition_index *es_index_get(es_index *index, const char *topic, int32_t partition,
                                 es_error *error) {
    es_partition_index *indexed = es_index_find(index, topic, partition);
    if (indexed) {
        return indexed;
    }
    const size_t at = partitions_before(index, topic, partition);
    indexed = es_allocate(1, sizeof *indexed, error);
    es_partition_index **slot =
        indexed ? (es_partition_index **)es_list_insert(&index->partitions, at, error) : NULL;
    if (!slot) {
        free(indexed);
        return NULL;
    }
    snprintf(indexed->topic, sizeof indexed->topic, "%s", topic);
    indexed->partition = partition;
    return *slot = indexed;
}

static int compare_segment(const void *segment, const void *id) {
    return es_record_id_compare((*(es_segment *const *)segment)->id, *(const es_record_id *)id);
}

static size_t segments_before(const es_partition_index *indexed, es_record_id id) {
    return es_list_count_before(&indexed->segments, &id, compare_segment);
}

es_segment *es_find_segment(const es_partition_index *indexed, es_record_id id) {
    const size_t at = segments_before(indexed, id);
    es_segment *segment =
        at < es_list_count(&indexed->segments) ? indexed->segments.items[at] : NULL;
    return segment && es_record_id_compare(segment->id, id) == 0 ? segment : NULL;
}

/* ---- Applying records. A value of NULL removes the key. ---- */

static bool apply_job_record(es_job_records *records, es_bytes key, es_bytes value,
                             es_error *error) {
    for (size_t i = 0; i < es_list_count(records); i++) {
        if (es_key_is(&records->items[i].key, key)) {
            if (!value.data) {
                es_buffer_release(&records->items[i].value);
                es_list_erase(records, i);
            }
            return true;
        }
    }
    if (!value.data) {
        return true;
    }
    if (key.size >= ES_MAX_KEY_BYTES || memchr(key.data, '\0', key.size)) {
        return es_fail(error, ES_ERROR_INPUT, "its key is malformed");
    }
    es_job_record *record = es_list_add(records, error);
    if (!record) {
        return false;
    }
    memcpy(record->key.text, key.data, key.size);
    es_put_bytes(&record->value, value.data, value.size);
    return es_buffer_check(&record->value, error);
}

typedef bool record_applier(const es_index *index, es_partition_index *indexed,
                            const es_parsed_key *key, es_bytes value, es_error *error);

static bool apply_owner(const es_index *index, es_partition_index *indexed,
                        const es_parsed_key *key, es_bytes value, es_error *error) {
    (void)index;
    for (size_t i = es_list_count(&indexed->owners); i-- > 0;) {
        if (indexed->owners.items[i] == key->id.epoch) {
            es_list_remove(&indexed->owners, i);
        }
    }
    es_put_bytes(&indexed->owners.buffer, &key->id.epoch, value.data ? sizeof key->id.epoch : 0);
    return es_buffer_check(&indexed->owners.buffer, error);
}

static bool apply_chain_record(const es_index *index, es_partition_index *indexed,
                               const es_parsed_key *key, es_bytes value, es_error *error) {
    (void)index;
    es_chain_record record = {0};
    const bool sound = value.data && es_chain_record_decode(&record, key, value, error);
    if (!sound) {
        es_list_release(&record.links);
    }
    for (size_t i = es_list_count(&indexed->chain_records); i-- > 0;) {
        if (es_record_id_compare(indexed->chain_records.items[i].id, key->id) == 0) {
            es_list_release(&indexed->chain_records.items[i].links);
            es_list_remove(&indexed->chain_records, i);
        }
    }
    es_put_bytes(&indexed->chain_records.buffer, &record, sound ? sizeof record : 0);
    return (sound || !value.data) && es_buffer_check(&indexed->chain_records.buffer, error);
}

static void keep_removed(es_partition_index *indexed, es_segment *segment) {
    if (es_list_count(&indexed->removed) == MOST_REMOVED) {
        es_segment_free(indexed->removed.items[0]);
        es_list_erase(&indexed->removed, 0);
    }
    es_segment **slot = (es_segment **)es_list_add(&indexed->removed, NULL);
    if (slot) {
        *slot = segment;
    } else {
        es_segment_free(segment);
    }
}

static bool apply_segment(const es_index *index, es_partition_index *indexed,
                          const es_parsed_key *key, es_bytes value, es_error *error) {
    es_segment *segment = value.data ? es_segment_decode(key, value, error) : NULL;
    const size_t at = segments_before(indexed, key->id);
    es_segment *old = es_find_segment(indexed, key->id);
    if (old) {
        es_list_erase(&indexed->segments, at);
    }
    if (old && old->whole && !segment && index->keeps_removed) {
        keep_removed(indexed, old);
    } else {
        es_segment_free(old);
    }
    es_segment **slot =
        segment ? (es_segment **)es_list_insert(&indexed->segments, at, error) : NULL;
    if (slot) {
        *slot = segment;
    } else {
        es_segment_free(segment);
    }
    return slot || !value.data;
}

static bool apply_format1(const es_index *index, es_partition_index *indexed,
                          const es_parsed_key *key, es_bytes value, es_error *error) {
    (void)index;
    es_format1_manifest manifest = {0};
    if (value.data && !es_format1_manifest_decode(&manifest, key, value, error)) {
        es_payload_release(&manifest.payload);
        return false;
    }
    for (size_t i = es_list_count(&indexed->format1); i-- > 0;) {
        if (strcmp(indexed->format1.items[i].key.text, key->key.text) == 0) {
            es_payload_release(&indexed->format1.items[i].payload);
            es_list_remove(&indexed->format1, i);
        }
    }
    es_put_bytes(&indexed->format1.buffer, &manifest, value.data ? sizeof manifest : 0);
    return es_buffer_check(&indexed->format1.buffer, error);
}

static bool has_prefix(es_bytes key, const char *prefix) {
    return key.data && key.size >= strlen(prefix) && memcmp(key.data, prefix, strlen(prefix)) == 0;
}

static bool apply_partition_record(es_index *index, es_bytes key, es_bytes value, es_error *error) {
    static const struct {
        const char *prefix;
        record_applier *apply;
    } kinds[] = {
        {ES_KEY_SEGMENT, apply_segment},
        {ES_KEY_CHAIN, apply_chain_record},
        {ES_KEY_OWNER, apply_owner},
        {ES_KEY_FORMAT1_SNAPSHOT, apply_format1},
        {ES_KEY_FORMAT1_WRITING, apply_format1},
    };
    for (size_t i = 0; i < ES_COUNT_OF(kinds); i++) {
        if (!has_prefix(key, kinds[i].prefix)) {
            continue;
        }
        es_parsed_key parsed;
        const bool valid = es_key_parse(key, &parsed, error) &&
                           (parsed.id.epoch || kinds[i].apply == apply_format1 ||
                            es_fail(error, ES_ERROR_INPUT, "its key is malformed"));
        es_partition_index *indexed =
            valid ? es_index_get(index, parsed.topic, parsed.partition, error) : NULL;
        if (indexed) {
            indexed->changed = true;
        }
        return indexed && kinds[i].apply(index, indexed, &parsed, value, error);
    }
    /* Chunks are here too, where the topic has only this partition. */
    return has_prefix(key, ES_KEY_CHUNK) ||
           es_fail(error, ES_ERROR_INPUT, "it is of no known kind");
}

bool es_index_apply(es_index *index, es_bytes key, es_bytes value, es_error *error) {
    if (has_prefix(key, ES_KEY_JOB) || has_prefix(key, ES_KEY_INPUT)) {
        index->input_records_changed |= has_prefix(key, ES_KEY_INPUT);
        return apply_job_record(has_prefix(key, ES_KEY_JOB) ? &index->job_records
                                                            : &index->input_records,
                                key, value, error);
    }
    if (es_key_is(&(es_key){ES_KEY_FORMAT}, key)) {
        index->has_format_record = value.data && es_check_format_record(value, error);
        return index->has_format_record || !value.data;
    }
    if (es_key_is(&(es_key){ES_KEY_PUBLISHED_WINDOWS}, key)) {
        index->published_bytes.size = 0;
        es_put_bytes(&index->published_bytes, value.data, value.size);
        return es_buffer_check(&index->published_bytes, error);
    }
    return apply_partition_record(index, key, value, error);
}

/* ---- Chains ---- */

static void extend_chain(es_chain *chain, es_segment *segment) {
    chain->broken |= !segment || !segment->whole || segment->from_digest != es_chain_digest(chain);
    es_put_bytes(&chain->links.buffer, (const void *)&segment,
                 chain->broken ? 0 : sizeof(es_segment *));
}

static void follow_chain_record(es_partition_index *indexed, const es_chain_record *record) {
    es_chain *chain = &indexed->chain;
    chain->newest = record->id;
    for (size_t i = 0; i < es_list_count(&record->links); i++) {
        extend_chain(chain, es_find_segment(indexed, record->links.items[i]));
    }
    for (size_t i = segments_before(indexed, record->id);
         i < es_list_count(&indexed->segments) &&
         indexed->segments.items[i]->id.epoch == record->id.epoch;
         i++) {
        if (!indexed->segments.items[i]->folded) {
            extend_chain(chain, indexed->segments.items[i]);
            chain->newest = indexed->segments.items[i]->id;
        }
    }
    es_segment *spare = es_find_segment(indexed, record->spare);
    chain->spare = spare && spare->whole && spare->from_digest == ES_START_DIGEST ? spare : NULL;
    if (chain->spare && !es_chain_end(chain)) {
        es_put_bytes(&chain->links.buffer, (const void *)&spare, sizeof(es_segment *));
        chain->spare = NULL;
    }
}

const es_chain_record *es_newest_chain_record(const es_partition_index *indexed) {
    const es_chain_record *newest = NULL;
    for (size_t i = 0; i < es_list_count(&indexed->chain_records); i++) {
        const es_chain_record *record = &indexed->chain_records.items[i];
        newest = !newest || es_record_id_compare(record->id, newest->id) > 0 ? record : newest;
    }
    return newest;
}

static bool make_chain(es_partition_index *indexed, es_error *error) {
    const es_chain_record *newest = es_newest_chain_record(indexed);
    indexed->chain = (es_chain){indexed->chain.links};
    es_list_truncate(&indexed->chain.links, 0);
    if (newest) {
        es_segment_free(indexed->converted);
        indexed->converted = NULL;
        follow_chain_record(indexed, newest);
    } else if (indexed->converted) {
        extend_chain(&indexed->chain, indexed->converted);
    }
    indexed->changed = false;
    return es_buffer_check(&indexed->chain.links.buffer, error);
}

static bool decode_published(es_index *index, es_error *error) {
    es_buffer *bytes = &index->published_bytes;
    if (!bytes->size) {
        return true;
    }
    es_published_windows_release(&index->published);
    index->published_is_corrupt = !es_published_windows_decode(
        &index->published, (es_bytes){bytes->data, bytes->size}, error);
    bytes->size = 0;
    if (index->published_is_corrupt) {
        es_published_windows_release(&index->published);
        return error->status == ES_ERROR_INPUT ||
               es_fail_at(error, "the record of published windows");
    }
    return true;
}

bool es_index_settle(es_index *index, es_error *error) {
    for (size_t i = 0; i < es_list_count(&index->partitions); i++) {
        if (index->partitions.items[i]->changed && !make_chain(index->partitions.items[i], error)) {
            return false;
        }
    }
    return decode_published(index, error);
}

uint64_t es_highest_epoch(const es_partition_index *indexed) {
    uint64_t epoch = indexed->chain.newest.epoch;
    for (size_t i = 0; i < es_list_count(&indexed->owners); i++) {
        epoch = indexed->owners.items[i] > epoch ? indexed->owners.items[i] : epoch;
    }
    return epoch;
}

es_format1_manifest *es_furthest_format1(const es_partition_index *indexed) {
    es_format1_manifest *furthest = NULL;
    for (size_t i = 0;
         !es_list_count(&indexed->chain_records) && i < es_list_count(&indexed->format1); i++) {
        es_format1_manifest *manifest = &indexed->format1.items[i];
        /* The digest settles ties, so that all readers agree. */
        const int order =
            furthest ? es_position_compare(&manifest->position, &furthest->position) : 1;
        if (manifest->usable && !es_is_archive(manifest) &&
            (order > 0 || (order == 0 && manifest->digest > furthest->digest))) {
            furthest = manifest;
        }
    }
    return furthest;
}

es_stored_extent es_stored_extent_of(const es_partition_index *indexed) {
    const es_format1_manifest *old = indexed ? es_furthest_format1(indexed) : NULL;
    if (old) {
        return (es_stored_extent){&old->position, old->written_ms, (int64_t)old->payload.size, 1};
    }
    es_stored_extent extent = {0};
    for (; indexed && extent.segments < es_list_count(&indexed->chain.links); extent.segments++) {
        const es_segment *link = indexed->chain.links.items[extent.segments];
        extent.position = &link->position;
        extent.written_ms = link->written_ms;
        extent.bytes += (int64_t)link->payload.size;
    }
    return extent;
}
