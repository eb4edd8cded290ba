/* The noise in a Count-Min estimate: what other vertices add to the least of a vertex's buckets.
 *
 * A vertex falls into a uniformly random bucket of each row. So the others' load there is a draw
 * from the loads of all buckets, which are known, and the noise is the least of one draw per row.
 * Its distribution follows with no model of the graph. */
#pragma once

#include "base/histogram.h"

typedef struct es_counter_noise {
    es_histogram loads;
    int64_t median;
    /* The shortest range that holds 95% of it, and the chance that is left above. */
    int64_t low;
    int64_t high;
    double above_high;
    double mean;
    double variance;
} es_counter_noise;

bool es_noise_init(es_counter_noise *noise, const int64_t *loads, size_t count);
void es_noise_release(es_counter_noise *noise);

/* The chance that the noise is at least `least`. */
double es_noise_tail_probability(const es_counter_noise *noise, int64_t least);
/* The value that the noise exceeds with at most this chance. */
int64_t es_noise_upper_quantile(const es_counter_noise *noise, double chance);
