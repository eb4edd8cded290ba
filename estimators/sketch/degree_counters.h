/* The Count-Min sketch of out- and in-degrees, as the estimators read it. */
#pragma once

#include "sketch/cell_array.h"
#include "sketch/part.h"

enum { ES_COUNTER_ROWS = 3 };

typedef struct es_degree_counters {
    es_cells cells;      /* row after row; a bucket is two cells, out- and in-degree */
    uint32_t full_width; /* buckets to a row before any fold */
    unsigned folds;
    uint64_t vertex_seed;
    uint64_t multipliers[ES_COUNTER_ROWS];
    bool pinned;
    bool defer_trim;
} es_degree_counters;

extern const es_part_type es_degree_counters_type;

/* A vertex's bucket in each row, numbered through all rows. */
typedef struct es_buckets {
    uint32_t in_row[ES_COUNTER_ROWS];
} es_buckets;

es_buckets es_counters_buckets(const es_degree_counters *counters, int64_t key);
