/* Five sums over the edges in a prime field, from which completeness is decided. */
#pragma once

#include "sketch/part.h"

/* Sums over the edges in the prime field, where x and y are random numbers for an edge's ends. */
enum {
    ES_SUM_X,     /* x + y */
    ES_SUM_XX,    /* x^2 + y^2 */
    ES_SUM_XY,    /* x y */
    ES_SUM_XY_X,  /* x y (x + y) */
    ES_SUM_XY_XY, /* (x y)^2 */
    ES_FIELD_SUMS,
};

typedef struct es_field_sums {
    uint64_t sums[ES_FIELD_SUMS];
    uint64_t multiplier;
} es_field_sums;

extern const es_part_type es_field_sums_type;
