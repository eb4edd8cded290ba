/* From an estimate of how many vertices have at least a given degree, to the published curve. */
#pragma once

#include "statistics/intervals.h"

typedef struct es_ccdh {
    es_figure (*count_at)(const void *context, int64_t degree);
    const void *context;
    es_figure largest; /* degree */
} es_ccdh;

/* {ccdh, h_index, max}. */
json_t *es_ccdh_json(const es_ccdh *curve);
