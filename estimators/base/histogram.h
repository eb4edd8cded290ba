/* Rank queries on many integers, most of them near the least, as degrees and loads are. Those are
 * only counted, and the few outliers are sorted. */
#pragma once

#include "base/sort.h"

typedef struct es_histogram {
    size_t count;
    int64_t least;
    size_t range;     /* the values from `least` on that are counted */
    size_t *at_least; /* for each of them, and for the one after, how many numbers reach it */
    es_sorted_list outliers;
} es_histogram;

/* Release the histogram in either case. */
bool es_histogram_init(es_histogram *histogram, const int64_t *values, size_t count,
                       es_error *error);
void es_histogram_release(es_histogram *histogram);

/* As es_count_at_least and es_kth_largest. */
size_t es_histogram_at_least(const es_histogram *histogram, int64_t least);
int64_t es_histogram_kth_largest(const es_histogram *histogram, size_t rank);
