/* A sketch is made of parts, each a linear sketch of its own behind one interface. */
#pragma once

#include "sketch/edge_block.h"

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

/* How many threads can share an update. */
enum { ES_THREAD_GROUPS = 4 };

/* How a part keeps to its budget until its `trim` is called. The later it trims, the less it loses
 * to counts that cancel afterwards. */
typedef enum es_trimming {
    ES_TRIM_ALWAYS,
    ES_TRIM_LOOSELY, /* to ES_LOOSE_BUDGETS times the budget */
    ES_TRIM_AT_END,
} es_trimming;

enum { ES_LOOSE_BUDGETS = 3 };

typedef struct es_vertex_range {
    bool declared;
    int64_t first;
    int64_t last;
} es_vertex_range;

typedef struct es_part_config {
    uint64_t seed;
    size_t budget_bytes;
    int sample_level;     /* or ES_SAMPLE_LEVEL_AUTO */
    unsigned least_level; /* at which a sample that is not pinned starts */
    es_vertex_range range;
    uint32_t projection_side;
    /* Tables may take a sixth more memory, since the counters take only half of what they may. */
    bool low_load;
    es_trimming trimming;
} es_part_config;

typedef struct es_part_type {
    const char *name;
    unsigned weight;       /* its share of the size, against the other parts that are kept */
    unsigned thread_group; /* one thread updates a group; group 0 has the most to do */
    void *(*create)(const es_part_config *config, es_error *error);
    void (*destroy)(void *part);
    size_t (*memory)(const void *part);
    /* Makes room at once for so many edges, which spares growing. NULL for a part of fixed size. */
    bool (*reserve)(void *part, size_t edges, es_error *error);
    bool (*update)(void *part, const es_edge_block *block, es_error *error);
    bool (*encode)(const void *part, es_buffer *out, es_error *error);
    /* Adds an encoded part: decoding is merging into an empty one. Malformed bytes set
     * `in->failed`. Sets `negative` on seeing a count that could cancel another, in which case a
     * part may already have trimmed too much. */
    bool (*merge)(void *part, es_reader *in, bool *negative, es_error *error);
    /* Trims to the budget, now and from now on. NULL for a part of fixed size. */
    bool (*trim)(void *part, es_error *error);
    /* The share of its budget that a thinned sample uses, and else 1. NULL for other parts. */
    double (*fill)(const void *part);
    /* A sample's level. NULL for other parts. */
    unsigned (*level)(const void *part);
} es_part_type;
