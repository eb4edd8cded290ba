/* The Lanczos iteration, once for each eigenvalue, with the eigenvectors found before projected
 * out. A single run would find a repeated eigenvalue only once. Only the last two Lanczos vectors
 * are kept, and a second pass rebuilds the eigenvector.
 *
 * ARPACK does this, but keeps its state in globals, so that two threads could not estimate at once.
 */
#include "estimate/lanczos.h"

#include "base/hash.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_STEPS = 200 };
/* Of the residual, against the largest eigenvalue. The error is about its square. */
#define TOLERANCE 1e-7

typedef struct solver {
    const es_sampled_graph *graph;
    size_t size;
    double *work;
    double *found; /* eigenvectors, one after the other */
    size_t found_count;
    double scale;
    double diagonal[MAX_STEPS];
    double off_diagonal[MAX_STEPS];
    double weights[MAX_STEPS]; /* of the Lanczos vectors in the eigenvector */
} solver;

static double dot(const solver *state, const double *one, const double *other) {
    double sum = 0;
    for (size_t i = 0; i < state->size; i++) {
        sum += one[i] * other[i];
    }
    return sum;
}

static void add_multiple(const solver *state, double *sum, double factor, const double *vector) {
    for (size_t i = 0; i < state->size; i++) {
        sum[i] += factor * vector[i];
    }
}

/* Takes the eigenvectors out, makes the rest a unit vector, and returns the length that it had. */
static double deflate(const solver *state, double *vector) {
    for (size_t i = 0; i < state->found_count; i++) {
        const double *known = state->found + (i * state->size);
        add_multiple(state, vector, -dot(state, vector, known), known);
    }
    const double length = sqrt(dot(state, vector, vector));
    for (size_t i = 0; length > 0 && i < state->size; i++) {
        vector[i] /= length;
    }
    return length;
}

typedef struct vectors {
    double *previous;
    double *current;
} vectors;

/* The start takes no seed, so that an exact answer is the same in every digit for any. */
static vectors begin(const solver *state) {
    const vectors pair = {state->work, state->work + state->size};
    for (size_t i = 0; i < state->size; i++) {
        pair.previous[i] = 0;
        pair.current[i] = ((double)es_vertex_hash((int64_t)i, state->found_count) * 0x1p-64) - 0.5;
    }
    deflate(state, pair.current);
    return pair;
}

static vectors advance(solver *state, vectors pair, size_t step) {
    double *next = pair.previous;
    const double previous_beta = step ? state->off_diagonal[step - 1] : 0;
    for (size_t i = 0; i < state->size; i++) {
        next[i] *= -previous_beta;
    }
    for (size_t i = 0; i < state->graph->link_count; i++) {
        const es_link *link = &state->graph->links[i];
        next[link->ends[0]] += es_link_weight(link) * pair.current[link->ends[1]];
        next[link->ends[1]] += es_link_weight(link) * pair.current[link->ends[0]];
    }
    state->diagonal[step] = dot(state, next, pair.current);
    add_multiple(state, next, -state->diagonal[step], pair.current);
    state->off_diagonal[step] = deflate(state, next);
    return (vectors){pair.current, next};
}

typedef struct ritz {
    double value;
    double residual;
} ritz;

/* The lowest or highest eigenvalue of the tridiagonal matrix so far. Its vector goes to `weights`.
 */
static ritz extreme(solver *state, size_t steps, bool highest) {
    double diagonal[MAX_STEPS];
    double off_diagonal[MAX_STEPS];
    double values[MAX_STEPS];
    double work[5 * MAX_STEPS];
    lapack_int integers[6 * MAX_STEPS];
    lapack_int count = 0;
    const lapack_int size = (lapack_int)steps;
    memcpy(diagonal, state->diagonal, sizeof diagonal);
    memcpy(off_diagonal, state->off_diagonal, sizeof off_diagonal);
    const lapack_int failed =
        LAPACKE_dstevx_work(LAPACK_COL_MAJOR, 'V', 'I', size, diagonal, off_diagonal, 0, 0,
                            highest ? size : 1, highest ? size : 1, 0, &count, values,
                            state->weights, size, work, integers + MAX_STEPS, integers);
    return failed || count != 1
               ? (ritz){0, INFINITY}
               : (ritz){values[0],
                        fabs(state->off_diagonal[steps - 1] * state->weights[steps - 1])};
}

/* Runs until the end of larger magnitude has converged, and the other cannot overtake it. Of two
 * that are equal but for the sign, the positive one is taken. */
static ritz converge(solver *state, size_t *steps) {
    vectors pair = begin(state);
    for (*steps = 1;; ++*steps) {
        pair = advance(state, pair, *steps - 1);
        const ritz low = extreme(state, *steps, false);
        const ritz high = extreme(state, *steps, true);
        state->scale = fmax(state->scale, fmax(high.value, -low.value));
        const double tolerance = TOLERANCE * state->scale;
        const bool positive = high.value >= -low.value - tolerance;
        const ritz best = positive ? high : low;
        const ritz other = positive ? low : high;
        const bool decided = other.residual <= tolerance ||
                             fabs(other.value) + (3 * other.residual) < fabs(best.value);
        if ((best.residual <= tolerance && decided) || *steps == MAX_STEPS) {
            return positive ? high : extreme(state, *steps, false);
        }
    }
}

static void keep_vector(solver *state, size_t steps) {
    double *vector = state->found + (state->found_count * state->size);
    vectors pair = begin(state);
    for (size_t step = 0; step < steps; step++) {
        add_multiple(state, vector, state->weights[step], pair.current);
        pair = advance(state, pair, step);
    }
    deflate(state, vector);
    state->found_count++;
}

bool es_largest_eigenvalues(const es_sampled_graph *graph, size_t most, es_figure *values,
                            size_t *count) {
    solver state = {.graph = graph, .size = graph->vertex_count};
    state.work = es_allocate((2 + most) * state.size, sizeof *state.work, NULL);
    if (!state.work) {
        return false;
    }
    state.found = state.work + (2 * state.size);
    for (*count = 0; *count < most && *count < state.size;) {
        size_t steps = 0;
        const ritz found = converge(&state, &steps);
        if (!(fabs(found.value) > 100 * TOLERANCE * state.scale)) {
            break;
        }
        const double value = es_round_to_digits(found.value, 10);
        const bool converged = found.residual <= TOLERANCE * state.scale;
        values[(*count)++] = converged ? es_exactly(value)
                                       : (es_figure){value, value - (2 * found.residual),
                                                     value + (2 * found.residual), false};
        if (*count < most) {
            keep_vector(&state, steps);
        }
    }
    free(state.work);
    return true;
}
