/* The inner loop of both eigenvalue solvers. */
#pragma once

#include <stddef.h>

/* Separate sums do not wait for each other, and become vector code that rounds alike everywhere. */
static inline double es_dot_product(const double *one, const double *other, size_t size) {
    typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));
    pair sums[4] = {0};
    size_t i = 0;
    for (; i + 8 <= size; i += 8) {
        for (size_t lane = 0; lane < 4; lane++) {
            sums[lane] += ((const pair *)(one + i))[lane] * ((const pair *)(other + i))[lane];
        }
    }
    const pair total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    double sum = total[0] + total[1];
    for (; i < size; i++) {
        sum += one[i] * other[i];
    }
    return sum;
}
