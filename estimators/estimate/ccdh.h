/* From an estimate of how many vertices have at least a given degree, to the published curve. */
#pragma once

#include "statistics/intervals.h"

typedef struct es_curve {
    es_figure (*count_at)(const void *context, int64_t degree);
    const void *context;
    es_figure largest; /* degree */
} es_curve;

/* {ccdh, h_index, max}. */
json_t *es_curve_json(const es_curve *curve);
