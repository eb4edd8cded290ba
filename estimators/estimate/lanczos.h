/* The exact spectrum of a graph that the pair sample holds whole. */
#pragma once

#include "estimate/sketch_view.h"
#include "statistics/intervals.h"

/* Up to `most` eigenvalues of A + A' that are not zero, by falling magnitude and with their
 * repeats. One that has not converged is not marked exact. False for lack of memory. */
bool es_largest_eigenvalues(const es_sampled_graph *graph, size_t most, es_figure *values,
                            size_t *count);
