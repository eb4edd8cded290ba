/* The inside of es_sketch. It is *sparse*, and holds an edge list, until that outgrows its limit.
 * From then on it is *full*, and holds its parts. */
#pragma once

#include "sketch/sketch_settings.h"

#include <pthread.h>
#include <stdatomic.h>

struct es_sketch {
    es_settings settings;
    es_edge_list list;          /* empty once the sketch is full */
    void *parts[ES_PART_COUNT]; /* NULL while sparse, and for those that no estimator reads */
    uint64_t least_levels; /* for samples that are yet to be made: a byte for each, by its id */
    const es_kernels *kernels;
    atomic_bool failed; /* an update failed halfway */
    /* While the sketch is sparse, the share that first gets to an event lists it, under this lock.
     * Each thread group then passes over as many events as others have listed for it. */
    pthread_mutex_t list_lock;
    size_t listed_ahead[ES_THREAD_GROUPS];
};

static inline bool es_sketch_is_full(const es_sketch *sketch) {
    return sketch->parts[ES_PART_TOTALS] != NULL;
}

bool es_sketch_check(const es_sketch *sketch, es_error *error);

#define ES_ALL_PARTS UINT64_MAX

/* Gives a sparse sketch empty parts, those with a bit in `wanted`. Its list is not in them until
 * es_sketch_flush_list. */
bool es_sketch_create_parts(es_sketch *sketch, uint64_t wanted, es_trimming trimming,
                            es_error *error);
/* Adds a list to the chosen parts, deletions first, so that they make room in the samples. */
bool es_sketch_add_to_parts(es_sketch *sketch, uint64_t parts, const es_edge_list *list,
                            es_error *error);
/* Empties the sketch's own list into its parts, which it creates if need be. The sketch is full
 * after that. */
bool es_sketch_flush_list(es_sketch *sketch, es_trimming trimming, es_error *error);
/* Makes room in the list, or flushes it if it is too long. */
bool es_sketch_make_room(es_sketch *sketch, es_trimming trimming, es_error *error);

/* An estimate of a small graph reads only some of the parts. */
typedef enum es_purpose { ES_FOR_ANYTHING, ES_FOR_ESTIMATE } es_purpose;

/* The sketch with the parts for a purpose: itself if it is full, and else a copy, which is also
 * put in `copy` for the caller to free. NULL for an unusable sketch. */
const es_sketch *es_sketch_with_parts(const es_sketch *sketch, es_purpose purpose, es_sketch **copy,
                                      es_error *error);

/* Checks the frame and the checksum, reads the settings, and leaves `sections` at the parts. */
bool es_encoding_open(const uint8_t *bytes, size_t size, es_settings *settings, es_reader *sections,
                      es_error *error);
/* Adds the sections to the parts of a sketch of the same settings. See es_part_type for
 * `negative`. */
bool es_encoding_merge(es_sketch *sketch, es_reader *sections, bool *negative, es_error *error);
