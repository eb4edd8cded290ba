/* Evaluates the CCDH on a grid of degrees, makes it monotone, and finds the h-index, the largest h
 * such that h vertices have a degree of at least h (Bishnu, Chanda and Mishra, section 2.1). */
#include "estimate/ccdh.h"

#include <math.h>
#include <stdlib.h>

typedef struct point {
    int64_t degree;
    es_figure count;
    double least_before; /* the least value at this degree or a lower one */
} point;

/* Every degree up to 200, then steps of at most 1%. */
static int64_t next_degree(int64_t degree, int64_t largest) {
    const int64_t next = degree + (degree < 200 ? 1 : degree / 100);
    return degree < largest && next > largest ? largest : next;
}

/* Each point is estimated on its own, but the true curve never rises. The value becomes the mean of
 * the two envelopes that do not; the bounds are only ever widened. */
static void make_falling(point *points, size_t count) {
    double least = INFINITY;
    double least_low = INFINITY;
    for (size_t i = 0; i < count; i++) {
        points[i].least_before = least = fmin(least, points[i].count.value);
        points[i].count.low = least_low = fmin(least_low, points[i].count.low);
    }
    double most = 0;
    double most_high = 0;
    for (size_t i = count; i-- > 0;) {
        most = fmax(most, points[i].count.value);
        points[i].count.value = fmax(1, (most + points[i].least_before) / 2);
        points[i].count.high = most_high = fmax(most_high, points[i].count.high);
    }
}

static json_t *points_json(const es_ccdh *curve) {
    const int64_t largest = (int64_t)round(curve->largest.value);
    size_t count = 0;
    for (int64_t degree = 1; degree <= largest; degree = next_degree(degree, largest)) {
        count++;
    }
    point *points = es_allocate(count, sizeof *points, NULL);
    if (!points) {
        return NULL;
    }
    for (size_t i = 0; i < count; i++) {
        points[i].degree = i ? next_degree(points[i - 1].degree, largest) : 1;
        points[i].count = curve->count_at(curve->context, points[i].degree);
    }
    make_falling(points, count);
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        list = es_json_append(list, json_pack("{sI so}", "degree", (json_int_t)points[i].degree,
                                              "vertices", es_count_json(points[i].count)));
    }
    free(points);
    return list;
}

typedef enum bound { VALUE, LOW, HIGH } bound;

static double bound_of(es_figure figure, bound which) {
    return (double[]){figure.value, figure.low, figure.high}[which];
}

/* The largest degree that as many vertices reach. */
static double crossing(const es_ccdh *curve, bound which) {
    int64_t reached = 0;
    int64_t beyond = (int64_t)fmin(bound_of(curve->largest, which), 0x1p40) + 1;
    while (beyond - reached > 1) {
        const int64_t degree = reached + ((beyond - reached) / 2);
        if (round(bound_of(curve->count_at(curve->context, degree), which)) >= (double)degree) {
            reached = degree;
        } else {
            beyond = degree;
        }
    }
    return (double)reached;
}

json_t *es_ccdh_json(const es_ccdh *curve) {
    es_figure h_index = {crossing(curve, VALUE), crossing(curve, LOW), crossing(curve, HIGH)};
    h_index.exact = curve->count_at(curve->context, (int64_t)fmax(1, h_index.value)).exact;
    return json_pack("{so so so}", "ccdh", points_json(curve), "h_index", es_count_json(h_index),
                     "max", es_count_json(curve->largest));
}
