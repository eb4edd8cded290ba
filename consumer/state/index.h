/* What partition 0 of the state topic says: the job's settings, and which snapshots exist.
 *
 * Its records are small, so everyone can read all of them, and then fetch just the chunks that they
 * need from the other partitions. This file knows no broker. */
#pragma once

#include "runtime/list.h"
#include "state/manifest.h"

typedef struct es_index_entry {
    es_manifest manifest;
    bool writing; /* announced: some of its chunks may exist */
    bool whole;   /* all of its chunks were acknowledged */
    bool damaged; /* this process has failed to read it since it was listed */
} es_index_entry;

/* A job record: the job's windows, and an empty sketch that carries its settings. The earliest
 * one holds. */
typedef struct es_job_record {
    es_key key;
    es_buffer sketch;
} es_job_record;

typedef struct es_index {
    ES_LIST(es_index_entry) entries;
    ES_LIST(es_job_record) job_records; /* in the order of the log */
    es_buffer published;                /* of a job with windows; only coordinators look into it */
} es_index;

void es_index_release(es_index *index);

/* A record that is malformed fails with ES_ERROR_INPUT, and changes nothing. Pointers into the
 * index do not outlive this call. */
bool es_index_apply(es_index *index, es_bytes key, es_bytes value, es_error *error);

/* The furthest snapshot of a partition that is whole and not known to be damaged, or NULL. With
 * `before`, the furthest that is behind that position. */
es_index_entry *es_index_furthest(const es_index *index, const char *topic, int32_t partition,
                                  const es_position *before);
/* A sound archive with the partition's panes at this time, or NULL. */
es_index_entry *es_index_archive(const es_index *index, const es_position *of, int64_t time_ms);
/* When the first sound one after this time begins, or INT64_MAX. */
int64_t es_index_next_archive(const es_index *index, const es_position *of, int64_t time_ms);
es_index_entry *es_index_find(const es_index *index, uint64_t digest);

/* Whether a snapshot may go, now that a whole one is stored at `stored`. One whole snapshot behind
 * it stays, in case that is ever found damaged; nothing level with it or ahead is touched. */
bool es_index_is_obsolete(const es_index *index, const es_index_entry *entry,
                          const es_position *stored);
