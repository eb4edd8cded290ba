/* The complementary cumulative degree histogram (CCDH): how many vertices have at least each
 * degree. This turns an estimate of one such count into the published curve. */
#pragma once

#include "statistics/intervals.h"

typedef struct es_ccdh {
    es_figure (*count_at)(const void *context, int64_t degree);
    const void *context;
    es_figure largest; /* degree */
} es_ccdh;

/* {ccdh, h_index, max}. */
json_t *es_ccdh_json(const es_ccdh *curve);
