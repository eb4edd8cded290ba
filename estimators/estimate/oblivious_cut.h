/* The expected value of an oblivious cut, in which each vertex picks its side at random, by its
 * bias alone. */
#pragma once

#include "estimate/vertex_biases.h"

/* An estimate, its standard deviation, and how much further it can be off for what was not seen. */
typedef struct es_cut_estimate {
    double value;
    double deviation;
    double slack;
} es_cut_estimate;

/* The sum of |out - in| over twice the edges. */
es_cut_estimate es_total_bias(const es_biases *biases);

/* The expected share of edges that leave a set which takes each vertex with the chance clamp(1/2 +
 * bias / (2 ramp), 0, 1). A ramp of 0 is a step. False for lack of memory. */
bool es_oblivious_cut_value(const es_biases *biases, double ramp, es_cut_estimate *value);
