/* Figures: estimates with their 95% confidence intervals, and their JSON. */
#pragma once

#include "base/json.h"
#include "statistics/calibration.h"

static inline es_figure es_exactly(double value) {
    return (es_figure){value, value, value, true};
}

/* The size of a set, from the members that a sample of this rate has kept: the Horvitz-Thompson
 * estimate. Its score interval keeps its coverage for few members or none. */
es_figure es_scale_up(size_t kept, double rate);
/* How many of `size` members have a property, from a uniform draw among them. */
es_figure es_wilson_count(size_t size, size_t drawn, size_t having);
/* For a positive quantity, from its standard deviation. Where that is large, the interval is skewed
 * upwards. */
es_figure es_positive_figure(double value, double deviation);
/* For a share, from 0 to 1. */
es_figure es_share_figure(double value, double margin, bool exact);
/* The sum of independent figures. */
es_figure es_figure_sum(es_figure one, es_figure other);

static inline double es_half_width(es_figure figure) {
    return (figure.high - figure.low) / 2;
}

/* {value, low, high, exact}, in whole numbers. */
json_t *es_count_json(es_figure figure);
/* The same, to seven digits unless exact. */
json_t *es_figure_json(es_figure figure);
