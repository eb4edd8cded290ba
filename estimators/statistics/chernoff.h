/* Chernoff's bounds. They hold for any sample size and any distribution, which a bound from an
 * estimated variance does not: a sample that has missed the hubs looks calm.
 *
 * Each side of a bound fails with a chance of at most exp(-surprise). */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct es_query_range {
    double low;
    double high;
} es_query_range;

/* The expectation of a value from 0 to 1, given the sum of `draws` independent ones. */
es_query_range es_query_mean_range(double sum, double draws, double surprise);
/* The other way round: where a count of independent events lies, given its expectation. */
es_query_range es_query_count_range(double expected, double surprise);
/* False only where such a sum is too far from this mean to be put down to luck. */
bool es_query_is_plausible(double sum, double draws, double mean);

static inline double es_query_clamp(double value, double low, double high) {
    return fmax(low, fmin(value, high));
}
