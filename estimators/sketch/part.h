/* A sketch is made of parts, each a linear sketch of its own behind one interface. */
#pragma once

#include "sketch/edge_batch.h"
#include "sketch/kernels.h"

/* These numbers name the sections of the encoding, and never change. */
typedef enum es_part_id {
    ES_PART_TOTALS = 0,
    ES_PART_VERTEX_SAMPLE = 1,
    ES_PART_PAIR_SAMPLE = 2,
    ES_PART_DEGREE_COUNTERS = 3,
    ES_PART_LAYERED_SAMPLE = 4,
    ES_PART_NEIGHBOUR_SUMS = 5,
    ES_PART_INDUCED_SAMPLE = 6,
    ES_PART_PROJECTION = 7,
    ES_PART_FIELD_SUMS = 8,
    ES_PART_COUNT,
} es_part_id;

/* Small enough that a block and a part's scratch space stay in the first-level cache together. */
enum { ES_BLOCK_EDGES = 512 };

/* A block of events without self-loops, with their ends hashed once for all parts. */
typedef struct es_edge_block {
    int64_t key[2][ES_BLOCK_EDGES]; /* src, dst */
    uint64_t hash[2][ES_BLOCK_EDGES];
    int64_t delta[ES_BLOCK_EDGES];
    size_t event[ES_BLOCK_EDGES]; /* the place in `batch`, for labels */
    size_t count;
    const es_batch *batch;
    const es_kernels *kernels;
    int64_t self_loops; /* the net count of those left out */
    bool all_ones;      /* every delta is 1 */
} es_edge_block;

typedef struct es_vertex_range {
    bool declared;
    int64_t first;
    int64_t last;
} es_vertex_range;

typedef struct es_part_config {
    uint64_t seed;
    size_t budget_bytes;
    int sample_level; /* or ES_SAMPLE_LEVEL_AUTO */
    es_vertex_range range;
    uint32_t projection_side;
    /* Tables may take a sixth more memory, since the counters take only half of what they may. */
    bool low_load;
    bool defer_trim; /* ignore the budget until `trim` */
} es_part_config;

typedef struct es_part_type {
    const char *name;
    unsigned weight;       /* its share of the size, against the other parts that are kept */
    unsigned thread_group; /* one thread updates a group; group 0 has the most to do */
    void *(*create)(const es_part_config *config, es_error *error);
    void (*destroy)(void *part);
    size_t (*memory)(const void *part);
    bool (*update)(void *part, const es_edge_block *block, es_error *error);
    bool (*encode)(const void *part, es_buffer *out, es_error *error);
    /* Adds an encoded part: decoding is merging into an empty one. Malformed bytes set
     * `in->failed`. Sets `negative` on seeing a count that could cancel another, in which case a
     * part without `defer_trim` may already have trimmed too much. */
    bool (*merge)(void *part, es_reader *in, bool *negative, es_error *error);
    /* Ends `defer_trim`, and trims to the budget. NULL for a part of fixed size. */
    bool (*trim)(void *part, es_error *error);
} es_part_type;
