/* The sketch of one group's events in one pane of time.
 *
 * It is the sum of three things, any of which may be missing: a batch of events that wait to be
 * added, a sketch in memory, and parts. A part is a packed sketch in a zstd frame, in memory or in
 * a spill file. */
#pragma once

#include "input/event.h"
#include "runtime/record.h"

#include <stdatomic.h>
#include <stdio.h>

typedef struct es_pane_key {
    es_bytes group; /* empty for a job without groups */
    int64_t start_ms;
} es_pane_key;

typedef struct es_pane_part {
    const uint8_t *bytes; /* NULL for one in a spill file */
    size_t size;
    int descriptor; /* of that file */
    size_t offset;
} es_pane_part;

typedef ES_LIST(es_pane_part) es_pane_parts;

typedef struct es_pane {
    es_pane_key key;
    const es_settings *settings;
    int64_t events;
    es_batch *pending;
    size_t pending_bytes;  /* about what its events take */
    size_t reserved_bytes; /* what the batch has allocated for earlier events */
    es_sketch *sketch;
    atomic_size_t sketch_bytes; /* for a thread that may not look at the sketch */
    _Atomic uint64_t levels;    /* likewise; or those of the earlier segment that it continues */
    es_pane_parts parts;        /* the pane owns their bytes */
    bool continues;             /* an earlier segment of its partition has this pane too */
    bool evicted;               /* only `events` is kept */
    bool reloading;             /* it was evicted, and is being read again */
    bool touched;               /* it has had an event since the owner last cleared this */
} es_pane;

/* The key's group is copied, and the settings are borrowed. */
es_pane *es_pane_new(es_pane_key key, const es_settings *settings, es_error *error);
void es_pane_free(es_pane *pane);
/* Frees its sketch in every form. `events` stays. */
void es_pane_clear(es_pane *pane);
size_t es_pane_memory(const es_pane *pane);

/* Gives the pane a sketch in memory, if it has none. */
bool es_pane_open(es_pane *pane, es_error *error);
/* Adds a batch to the sketch in memory. `events` is left to the caller, here and below. */
bool es_pane_update(es_pane *pane, const es_batch *batch, es_error *error);
/* Adds a packed sketch in a zstd frame to the sketch in memory. Damage is ES_ERROR_INPUT. */
bool es_pane_add_frame(es_pane *pane, es_bytes frame, es_error *error);
/* Keeps a copy of such a frame as a part. */
bool es_pane_add_part(es_pane *pane, es_bytes frame, es_error *error);

/* Adds all of `from`, which has only a sketch in memory, and `events` too. It leaves `from` empty.
 */
bool es_pane_take(es_pane *into, es_pane *from, es_error *error);

/* Leaves the whole pane in `sketch`. */
bool es_pane_unpack(es_pane *pane, es_error *error);
/* Leaves the whole pane in `parts`, of which there are then at most `most_parts`. */
bool es_pane_pack(es_pane *pane, size_t most_parts, es_error *error);

/* Any thread may add up parts, for as long as their panes stay as they are. */
es_sketch *es_pane_parts_sum(const es_pane_parts *parts, const es_settings *settings,
                             es_error *error);

/* An unnamed temporary file for parts, so that memory does not grow with the input. */
typedef struct es_spill_file {
    FILE *file; /* NULL until the first part */
    size_t size;
} es_spill_file;

void es_spill_file_close(es_spill_file *spill);
/* Writes the parts of `from`, which must be packed, to the file, and gives them to `into`. */
bool es_pane_spill(const es_pane *from, es_pane *into, es_spill_file *spill, es_error *error);
