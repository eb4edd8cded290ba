/* All eigenvalues of a dense symmetric matrix. */
#pragma once

#include "base/error.h"

/* `matrix` is the lower triangle, row after row, and is overwritten. `values` gets the eigenvalues,
 * rising, and needs room for four times as many. False where the iteration does not converge. */
bool es_dense_eigenvalues(double *matrix, size_t side, double *values);
