/* The lists of parts and of estimators, from which a sketch learns what it has to keep. */
#pragma once

#include "sketch/part.h"

#define ES_BIT(number) (UINT64_C(1) << (number))

#define ES_BASIC_PARTS                                                                             \
    (ES_BIT(ES_PART_TOTALS) | ES_BIT(ES_PART_VERTEX_SAMPLE) | ES_BIT(ES_PART_PAIR_SAMPLE))
#define ES_DEGREE_PARTS (ES_BASIC_PARTS | ES_BIT(ES_PART_DEGREE_COUNTERS))

/* A row for each estimator: its name, whether it runs by default, and the parts that it reads.
 * estimate/ has the function es_estimate_NAME for each. Saved sketches store a row's position, so a
 * new row goes at the end. */
#define ES_ESTIMATORS(ROW)                                                                         \
    ROW(summary, true, ES_BASIC_PARTS)                                                             \
    ROW(degree, true, ES_DEGREE_PARTS)                                                             \
    ROW(moments, true, ES_DEGREE_PARTS)                                                            \
    ROW(triangles, true, ES_BASIC_PARTS)                                                           \
    ROW(distinct_degree, false, ES_DEGREE_PARTS | ES_BIT(ES_PART_LAYERED_SAMPLE))                  \
    ROW(isolated, false, ES_BIT(ES_PART_NEIGHBOUR_SUMS))                                           \
    ROW(dicut, true, ES_DEGREE_PARTS | ES_BIT(ES_PART_INDUCED_SAMPLE))                             \
    ROW(spectrum, true, ES_BASIC_PARTS | ES_BIT(ES_PART_PROJECTION))                               \
    ROW(completeness, true, ES_BASIC_PARTS | ES_BIT(ES_PART_FIELD_SUMS))

typedef struct es_estimator {
    const char *name;
    bool by_default;
    uint64_t parts; /* a bit for each part that it reads */
} es_estimator;

/* NULL past the last. An estimator's number is its bit in the encoding, and never changes. */
const es_estimator *es_estimator_at(size_t number);
const es_part_type *es_part_type_of(size_t id);
