/* What partition 0 of the state topic says: the job's settings, and for each partition of the input
 * its owner, its segments, and the chain that they form. This file knows no broker.
 *
 * All of it depends on which records exist, and not on their order, so a reader who comes after
 * compaction agrees with one who has followed the log. Only job and input records go by their
 * order. */
#pragma once

#include "state/format1_manifest.h"
#include "state/published_windows.h"

typedef ES_LIST(es_segment *) es_segments;

/* Adjacent whole segments from the start of a partition: those that the newest chain record lists,
 * and then those that its writer has appended since. */
typedef struct es_chain {
    es_segments links;
    es_segment *spare;   /* or NULL */
    es_record_id newest; /* of the records that it was made from */
    bool broken;         /* a link is missing or damaged, and the chain ends before that */
} es_chain;

/* NULL for a chain without links. */
static inline const es_segment *es_chain_end(const es_chain *chain) {
    const size_t count = es_list_count(&chain->links);
    return count ? chain->links.items[count - 1] : NULL;
}

static inline uint64_t es_chain_digest(const es_chain *chain) {
    return es_chain_end(chain) ? es_chain_end(chain)->to_digest : ES_START_DIGEST;
}

/* Whether it is a link or the spare. */
static inline bool es_chain_uses(const es_chain *chain, const es_segment *segment) {
    bool used = segment && segment == chain->spare;
    for (size_t i = 0; !used && i < es_list_count(&chain->links); i++) {
        used = chain->links.items[i] == segment;
    }
    return used;
}

/* All about one partition of the input. */
typedef struct es_partition_index {
    char topic[ES_MAX_TOPIC_BYTES + 1];
    int32_t partition;
    ES_LIST(uint64_t) owners; /* the epochs of its owner records */
    ES_LIST(es_chain_record) chain_records;
    es_segments segments; /* by rising id */
    es_segments removed;  /* the last few, where the index keeps them */
    ES_LIST(es_format1_manifest) format1;
    es_segment *converted; /* from format 1; it is the chain until there is a chain record */
    es_chain chain;
    bool changed; /* since `chain` was made */
    /* What this process has written, or tried to. */
    es_record_id last_used; /* its own epoch and last sequence; 0 before it claims the partition */
    es_record_id last_chained; /* its last chain record or appended segment */
} es_partition_index;

/* A job record: the job's windows, and an empty sketch that carries its settings. The earliest one
 * holds. */
typedef struct es_job_record {
    es_key key;
    es_buffer value;
} es_job_record;

typedef ES_LIST(es_job_record) es_job_records;

typedef struct es_index {
    ES_LIST(es_partition_index *) partitions; /* by topic, and then by number */
    es_job_records job_records;               /* in the order of the log, like the next */
    es_job_records input_records;             /* of the highest revision, the earliest holds */
    bool input_records_changed;               /* since the caller last cleared this */
    bool has_format_record;
    es_buffer published_bytes; /* the last record of published windows, until it is decoded */
    es_published_windows published;
    bool published_is_corrupt;
    /* A running sum can go on through segments that were folded before it had added them. */
    bool keeps_removed;
} es_index;

es_index es_index_new(bool keeps_removed);
void es_index_release(es_index *index);

/* A record that is malformed fails with ES_ERROR_INPUT. A malformed manifest or chain record still
 * removes its key, as compaction would. Pointers to segments do not outlive this call, and chains
 * are out of date until es_index_settle. */
bool es_index_apply(es_index *index, es_bytes key, es_bytes value, es_error *error);
bool es_index_settle(es_index *index, es_error *error);

/* NULL where the index has never heard of the partition. */
es_partition_index *es_index_find(const es_index *index, const char *topic, int32_t partition);
es_partition_index *es_index_get(es_index *index, const char *topic, int32_t partition,
                                 es_error *error);

es_segment *es_find_segment(const es_partition_index *indexed, es_record_id id);
void es_forget_removed(es_partition_index *indexed);
/* NULL where there is none. */
const es_chain_record *es_newest_chain_record(const es_partition_index *indexed);
uint64_t es_highest_epoch(const es_partition_index *indexed);
/* The furthest usable snapshot of format 1, unless a chain record has replaced them all; or NULL.
 */
es_format1_manifest *es_furthest_format1(const es_partition_index *indexed);

/* How far a partition is stored, in either format. */
typedef struct es_stored_extent {
    const es_position *position; /* NULL where nothing is */
    int64_t written_ms;
    int64_t bytes;
    size_t segments;
} es_stored_extent;

/* `indexed` may be NULL. */
es_stored_extent es_stored_extent_of(const es_partition_index *indexed);
