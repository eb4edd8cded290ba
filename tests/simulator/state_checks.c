#include "state_checks.h"

#include "wrapped.h"

enum { MOST_LINKS_AT_REST = 99 };

static struct {
    es_index index;
    int64_t expired_before;
} seen;

static es_key manifest_key(const es_partition_index *input, es_record_id id) {
    return es_key_of(ES_KEY_SEGMENT, input->topic, input->partition, id);
}

static bool has_prefix(const char *key, const char *prefix) {
    return strncmp(key, prefix, strlen(prefix)) == 0;
}

/* False for a record that is of no partition, and for one of format 1. */
static bool parse_key(const char *key, es_parsed_key *parsed) {
    const bool is_chunk = has_prefix(key, ES_KEY_CHUNK);
    const size_t size = is_chunk ? (size_t)(strrchr(key, '/') - key) : strlen(key);
    return es_key_parse((es_bytes){(const uint8_t *)key, size}, parsed, NULL) && parsed->id.epoch;
}

static bool is_link(const es_partition_index *input, es_record_id id) {
    const es_segment *segment = es_find_segment(input, id);
    return segment != input->chain.spare && es_chain_uses(&input->chain, segment);
}

static void check_chunks(const es_partition_index *input, const es_segment *link) {
    for (size_t i = 0; i < es_list_count(&link->payload.chunks); i++) {
        const es_key manifest = manifest_key(input, link->id);
        const es_key key = es_chunk_key(&manifest, i);
        const log_record *chunk = log_find(link->payload.chunks.items[i].partition, key.text);
        require(chunk && chunk->value.data, "the chain is broken: it lacks %s", key.text);
    }
}

static void check_chain(const es_partition_index *input, bool with_chunks) {
    const es_chain_record *record = es_newest_chain_record(input);
    for (size_t i = 0; record && i < es_list_count(&record->links); i++) {
        const es_segment *link =
            i < es_list_count(&input->chain.links) ? input->chain.links.items[i] : NULL;
        require(link && es_record_id_compare(link->id, record->links.items[i]) == 0,
                "the chain is broken: it lacks %s",
                manifest_key(input, record->links.items[i]).text);
        if (with_chunks) {
            check_chunks(input, link);
        }
    }
}

static void count_segment(const es_partition_index *input, const es_segment *segment) {
    if (segment->whole) {
        sim.counts[SEGMENTS]++;
        sim.counts[SEGMENTS_OF_SEVERAL_CHUNKS] += es_list_count(&segment->payload.chunks) > 1;
        sim.counts[STALE_WRITES] += segment->id.epoch < es_highest_epoch(input);
        sim.counts[FOLDS] += segment->folded;
        sim.counts[WHOLE_CHAIN_FOLDS] += segment->folded && !segment->from_digest &&
                                         segment->to_digest == es_chain_digest(&input->chain);
        sim.counts[EXPIRING_FOLDS] += segment->expired_before > ES_TIME_MIN;
    }
}

void check_state_record(const log_record *record) {
    es_error error;
    require(record->partition ||
                (es_index_apply(&seen.index, es_bytes_of(record->key), record->value, &error) &&
                 es_index_settle(&seen.index, &error)),
            "%s is refused: %s", record->key, error.message);
    seen.expired_before = es_max(seen.expired_before, seen.index.published.expired_before);
    es_parsed_key key;
    if (!parse_key(record->key, &key)) {
        return;
    }
    const es_partition_index *input = es_index_find(&seen.index, key.topic, key.partition);
    if (!record->value.data) {
        sim.counts[REMOVALS]++;
        /* A later owner has claimed the partition, and has yet to adopt its chain. */
        sim.counts[STALE_REMOVALS] += input->chain.newest.epoch < es_highest_epoch(input);
    } else if (has_prefix(record->key, ES_KEY_SEGMENT)) {
        count_segment(input, es_find_segment(input, key.id));
    }
    if (!sim.plan.corrupts) {
        require(record->value.data || !is_link(input, key.id),
                "the chain is broken: %s was removed from it", record->key);
        check_chain(input, has_prefix(record->key, ES_KEY_CHAIN));
    }
}

static bool is_needed(const log_record *record) {
    es_parsed_key key;
    if (!parse_key(record->key, &key)) {
        return has_prefix(record->key, ES_KEY_JOB) || has_prefix(record->key, ES_KEY_INPUT) ||
               !strchr(record->key, '/') || strcmp(record->key, ES_KEY_FORMAT) == 0;
    }
    const es_partition_index *input = es_index_find(&seen.index, key.topic, key.partition);
    if (has_prefix(record->key, ES_KEY_OWNER)) {
        return key.id.epoch == es_highest_epoch(input);
    }
    const es_chain_record *newest = es_newest_chain_record(input);
    if (has_prefix(record->key, ES_KEY_CHAIN)) {
        return es_record_id_compare(key.id, newest->id) == 0;
    }
    return es_chain_uses(&input->chain, es_find_segment(input, key.id));
}

/* The limit that docs/guarantees.md names: a chunk that arrives after its own tombstone can stay,
 * if its flush had failed, or if a worker is killed or fails before it is removed again. */
static bool may_stay(const log_records *log, const log_record *chunk) {
    bool excused = false;
    for (const log_record *record = log->items; record < chunk; record++) {
        excused |= record->key_hash == chunk->key_hash && !record->value.data &&
                   (chunk->due_ms || sim.worker_failed_ms >= record->appended_ms);
    }
    return excused && has_prefix(chunk->key, ES_KEY_CHUNK);
}

const char *find_unneeded(void) {
    for (int32_t partition = 0; partition < sim.plan.state_partitions; partition++) {
        const log_records *log = log_partition(STATE_TOPIC, partition);
        for (size_t i = 0; i < es_list_count(log); i++) {
            const log_record *record = &log->items[i];
            if (record->value.data && !record->superseded && !is_needed(record) &&
                !may_stay(log, record)) {
                return record->key;
            }
        }
    }
    for (size_t i = 0; i < es_list_count(&seen.index.partitions); i++) {
        const es_chain *chain = &seen.index.partitions.items[i]->chain;
        const es_fold_policy policy = {sim.config.sketch.bytes, seen.index.published.expired_before,
                                       sim.plan.busy};
        if (es_list_count(&chain->links) > MOST_LINKS_AT_REST ||
            REAL(es_plan_fold)(chain, &policy).count) {
            return "a chain that is too long, or due to be folded";
        }
    }
    return NULL;
}

int64_t state_expired_before(void) {
    return seen.expired_before;
}

void state_checks_clear(void) {
    es_index_release(&seen.index);
    seen.expired_before = ES_TIME_MIN;
}
