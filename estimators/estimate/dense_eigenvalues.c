/* Householder reflections make the matrix tridiagonal, from the last row up, and LAPACK solves
 * that.
 *
 * LAPACK's own reduction runs on the BLAS. The reference BLAS is several times slower than this
 * loop, which applies one reflection and prepares the next in a single pass over the matrix. Other
 * BLAS libraries start threads of their own, and round differently on each processor. */
#include "estimate/dense_eigenvalues.h"

#include "estimate/dot_product.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

/* The reflection I - v v' changes the matrix by -(v w' + w v'). */
typedef struct reflection {
    const double *v;
    const double *w;
} reflection;

static inline void reflect_row(double *restrict row, size_t index, reflection by) {
    const double v = by.v[index];
    const double w = by.w[index];
    for (size_t i = 0; i <= index; i++) {
        row[i] -= (v * by.w[i]) + (w * by.v[i]);
    }
}

/* Turns the row into the vector v of the reflection that leaves only its last element, and returns
 * what that element becomes. */
static double choose_reflection(double *row, size_t length) {
    const double norm = sqrt(es_dot_product(row, row, length));
    /* The cells are integers, so a row this small is rounding error, whose square can underflow. */
    if (norm < 1e-100) {
        memset(row, 0, length * sizeof *row);
        return 0;
    }
    const double last = -copysign(norm, row[length - 1]);
    row[length - 1] -= last;
    const double factor = 1 / sqrt(norm * fabs(row[length - 1]));
    for (size_t i = 0; i < length; i++) {
        row[i] *= factor;
    }
    return last;
}

/* Applies a reflection to the first `size` rows, and finds the w that goes with the next one's v.
 */
static void sweep(double *matrix, size_t size, reflection by, const double *v, double *restrict w) {
    double *row = matrix;
    for (size_t index = 0; index < size; row += ++index) {
        reflect_row(row, index, by);
        const double factor = v[index];
        for (size_t i = 0; i < index; i++) {
            w[i] += factor * row[i];
        }
        w[index] = es_dot_product(row, v, index + 1);
    }
    const double half = es_dot_product(v, w, size) / 2;
    for (size_t i = 0; i < size; i++) {
        w[i] -= half * v[i];
    }
}

bool es_dense_eigenvalues(double *matrix, size_t side, double *values) {
    double *off_diagonal = values + side;
    double *const spare[] = {values + (2 * side), values + (3 * side)};
    memset(spare[0], 0, 2 * side * sizeof *values);
    reflection pending = {spare[side % 2], spare[side % 2]};
    for (size_t index = side; index-- > 0;) {
        double *row = matrix + (index * (index + 1) / 2);
        reflect_row(row, index, pending);
        values[index] = row[index];
        if (index) {
            off_diagonal[index - 1] = choose_reflection(row, index);
            sweep(matrix, index, pending, row, spare[index % 2]);
            pending = (reflection){row, spare[index % 2]};
        }
    }
    return LAPACKE_dsterf_work((lapack_int)side, values, off_diagonal) == 0;
}
