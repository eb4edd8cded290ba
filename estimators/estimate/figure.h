/* Figures and their 95% intervals. */
#pragma once

#include "base/json.h"

#define ES_Z95 1.959964

static inline es_figure es_exactly(double value) {
    return (es_figure){value, value, value, true};
}

/* The size of a set, from the members that a sample of this rate has kept. A score interval, which
 * stays honest for few members or none. */
es_figure es_scale_up(size_t kept, double rate);
/* How many of `size` members have a property, from a uniform draw among them. */
es_figure es_share_of(size_t size, size_t drawn, size_t having);
/* The sum of independent figures. */
es_figure es_figure_sum(es_figure one, es_figure other);

/* {value, low, high, exact}, in whole numbers. */
json_t *es_count_json(es_figure figure);
