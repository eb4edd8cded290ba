/* Chernoff bounds. They hold for any sample size and any distribution. A bound from an estimated
 * variance does not, since a sample that has missed the hubs has too small a variance.
 *
 * Each side of a bound fails with a probability of at most exp(-log_inverse_delta). */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct es_bounds {
    double low;
    double high;
} es_bounds;

/* The expectation of a value from 0 to 1, given the sum of `draws` independent ones. */
es_bounds es_chernoff_mean_bounds(double sum, double draws, double log_inverse_delta);
/* The other way round: where a count of independent events lies, given its expectation. */
es_bounds es_chernoff_count_bounds(double expected, double log_inverse_delta);
/* False only where such a sum is too far from this mean to be put down to luck. */
bool es_chernoff_is_plausible(double sum, double draws, double mean);

static inline double es_clamp(double value, double low, double high) {
    return fmax(low, fmin(value, high));
}
