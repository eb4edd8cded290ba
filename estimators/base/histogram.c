/* A cumulative histogram, and the counting sort that follows from it. */
#include "base/histogram.h"

#include <stdlib.h>
#include <string.h>

enum { NUMBERS_PER_COUNTER = 8 };

static uint64_t offset_of(const es_histogram *histogram, int64_t value) {
    return (uint64_t)value - (uint64_t)histogram->least;
}

static int64_t value_at(const es_histogram *histogram, size_t offset) {
    return (int64_t)((uint64_t)histogram->least + offset);
}

bool es_histogram_init(es_histogram *histogram, const int64_t *values, size_t count,
                       es_error *error) {
    es_histogram made = {count, INT64_MAX, (count / NUMBERS_PER_COUNTER) + 1};
    for (size_t i = 0; i < count; i++) {
        made.least = values[i] < made.least ? values[i] : made.least;
    }
    made.at_least = es_allocate(made.range + 1, sizeof *made.at_least, error);
    /* Not zeroed, so that the part which stays unused costs nothing. */
    made.outliers.values = malloc((count + 1) * sizeof *values);
    *histogram = made;
    if (!made.at_least || !made.outliers.values) {
        return es_fail_memory(error);
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t offset = offset_of(&made, values[i]);
        if (offset < made.range) {
            made.at_least[offset]++;
        } else {
            made.outliers.values[made.outliers.count++] = values[i];
        }
    }
    made.at_least[made.range] = made.outliers.count;
    for (size_t offset = made.range; offset-- > 0;) {
        made.at_least[offset] += made.at_least[offset + 1];
    }
    *histogram = made;
    return es_sort_records(made.outliers.values, made.outliers.count, 1, 0, error);
}

void es_histogram_release(es_histogram *histogram) {
    free(histogram->at_least);
    free(histogram->outliers.values);
}

size_t es_histogram_at_least(const es_histogram *histogram, int64_t least) {
    if (least <= histogram->least) {
        return histogram->count;
    }
    const uint64_t offset = offset_of(histogram, least);
    return offset < histogram->range ? histogram->at_least[offset]
                                     : es_count_at_least(&histogram->outliers, least);
}

int64_t es_histogram_kth_largest(const es_histogram *histogram, size_t rank) {
    if (rank <= histogram->outliers.count || rank > histogram->count) {
        return es_kth_largest(&histogram->outliers, rank);
    }
    size_t reached = 0;
    for (size_t beyond = histogram->range; beyond - reached > 1;) {
        const size_t middle = reached + ((beyond - reached) / 2);
        *(histogram->at_least[middle] >= rank ? &reached : &beyond) = middle;
    }
    return value_at(histogram, reached);
}

bool es_sort(es_sorted_list *list, es_error *error) {
    es_histogram histogram;
    const bool done = es_histogram_init(&histogram, list->values, list->count, error);
    size_t place = 0;
    for (size_t offset = 0; done && offset < histogram.range; offset++) {
        const int64_t value = value_at(&histogram, offset);
        for (const size_t end = list->count - histogram.at_least[offset + 1]; place < end;
             place++) {
            list->values[place] = value;
        }
    }
    if (done && histogram.outliers.count) {
        memcpy(list->values + place, histogram.outliers.values,
               histogram.outliers.count * sizeof *list->values);
    }
    es_histogram_release(&histogram);
    return done;
}
