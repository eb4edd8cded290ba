/* A confidence band for the degree curve: bounds at a grid of degrees that all hold together. */
#pragma once

#include "base/error.h"

typedef struct es_band_point {
    int64_t degree;
    es_figure vertices;
} es_band_point;

/* The first degree is 1, and the last is one that no vertex can reach. */
typedef struct es_confidence_band {
    es_band_point *points;
    size_t count;
} es_confidence_band;

/* With steps fine enough for `epsilon`, which may be 0. The caller frees `points`. */
bool es_band_init(es_confidence_band *band, uint64_t edges, double epsilon, es_error *error);
/* The index of the last point at or below a degree of at least 1. */
size_t es_band_floor(const es_confidence_band *band, int64_t degree);
/* Between two points, the later one's value within the bounds of both. */
es_figure es_band_at(const es_confidence_band *band, int64_t degree);
/* Tightens the bounds, since the true curve has whole values and never rises. False where no such
 * curve fits them. */
bool es_band_make_monotone(es_confidence_band *band);
/* The least error of the values that holds for every curve within the bounds, or infinity. */
double es_band_epsilon(const es_confidence_band *band);
