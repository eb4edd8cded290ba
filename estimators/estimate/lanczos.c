/* The Lanczos iteration, once for each eigenvalue, with the eigenvectors found before projected
 * out. A single run would find a repeated eigenvalue only once. The Lanczos vectors are kept up to
 * a limit on memory, and the others are worked out again to build the eigenvector.
 *
 * ARPACK does this, but keeps its state in globals, so that two threads could not estimate at once.
 */
#include "estimate/lanczos.h"

#include "base/hash.h"
#include "estimate/dot_product.h"
#include "estimate/reduced_graph.h"

#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

enum { MAX_STEPS = 200, KEPT_BYTES = 16 << 20, SPARE_VECTORS = 2 };
/* Of the residual, against the largest eigenvalue. The error is about its square. */
#define TOLERANCE 1e-7

typedef struct solver {
    const es_reduced_graph *graph;
    size_t size;
    double *basis; /* `kept` Lanczos vectors, and two places that the later ones take in turn */
    size_t kept;
    double *found; /* eigenvectors, one after the other */
    size_t found_count;
    double scale;
    double diagonal[MAX_STEPS];
    double off_diagonal[MAX_STEPS];
    double weights[MAX_STEPS]; /* of the Lanczos vectors in the eigenvector */
} solver;

static void add_multiple(const solver *state, double *sum, double factor, const double *vector) {
    for (size_t i = 0; i < state->size; i++) {
        sum[i] += factor * vector[i];
    }
}

/* `product` may be `vector`. */
static void set_multiple(const solver *state, double *product, double factor,
                         const double *vector) {
    for (size_t i = 0; i < state->size; i++) {
        product[i] = factor * vector[i];
    }
}

/* Takes the eigenvectors out, makes the rest a unit vector, and returns the length that it had. */
static double deflate(const solver *state, double *vector) {
    for (size_t i = 0; i < state->found_count; i++) {
        const double *known = state->found + (i * state->size);
        add_multiple(state, vector, -es_dot_product(vector, known, state->size), known);
    }
    const double length = sqrt(es_dot_product(vector, vector, state->size));
    set_multiple(state, vector, length > 0 ? 1 / length : 0, vector);
    return length;
}

static double *vector_at(const solver *state, size_t step) {
    const size_t place = step < state->kept ? step : state->kept + (step % SPARE_VECTORS);
    return state->basis + (place * state->size);
}

/* The start takes no seed, so that an exact answer is the same in every digit for any. */
static void begin(const solver *state) {
    for (size_t i = 0; i < state->size; i++) {
        const int64_t draw = (int64_t)(es_vertex_hash((int64_t)i, state->found_count) >> 1);
        state->basis[i] = ((double)draw * 0x1p-63) - 0.5;
    }
    deflate(state, state->basis);
}

/* Works out the vector after that of `step`. */
static void advance(solver *state, size_t step) {
    const double *current = vector_at(state, step);
    double *next = vector_at(state, step + 1);
    set_multiple(state, next, step ? -state->off_diagonal[step - 1] : 0,
                 vector_at(state, step ? step - 1 : 0));
    for (size_t i = 0; i < state->graph->link_count; i++) {
        const es_weighted_link link = state->graph->links[i];
        next[link.ends[0]] += link.weight * current[link.ends[1]];
        next[link.ends[1]] += link.weight * current[link.ends[0]];
    }
    state->diagonal[step] = es_dot_product(next, current, state->size);
    add_multiple(state, next, -state->diagonal[step], current);
    state->off_diagonal[step] = deflate(state, next);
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

/* A test for convergence can cost more than a step, so there are fewer while it is far off. */
static size_t steps_to_next_test(size_t steps, double residual, double tolerance) {
    if (steps < 4 || residual < 1e2 * tolerance) {
        return 1;
    }
    return residual < 1e4 * tolerance ? 2 : 4;
}

/* Runs until the end of larger magnitude has converged, and the other cannot overtake it. Of two
 * that are equal but for the sign, the positive one is taken. */
static ritz converge(solver *state, size_t *steps) {
    begin(state);
    size_t next_test = 1;
    for (*steps = 1;; ++*steps) {
        advance(state, *steps - 1);
        const bool exhausted = state->off_diagonal[*steps - 1] <= 1e4 * TOLERANCE * state->scale;
        if (*steps < next_test && *steps < MAX_STEPS && !exhausted) {
            continue;
        }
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
        next_test = *steps + steps_to_next_test(*steps, best.residual, tolerance);
    }
}

static void keep_vector(solver *state, size_t steps) {
    double *vector = state->found + (state->found_count * state->size);
    memset(vector, 0, state->size * sizeof *vector);
    for (size_t step = 0; step < steps; step++) {
        if (step >= state->kept) {
            advance(state, step - 1);
        }
        add_multiple(state, vector, state->weights[step], vector_at(state, step));
    }
    deflate(state, vector);
    state->found_count++;
}

static bool solve(const es_reduced_graph *graph, size_t most, es_figure *values, size_t *count) {
    solver state = {.graph = graph, .size = graph->vertex_count};
    const size_t vector_bytes = (state.size + 1) * sizeof(double);
    state.kept = (size_t)fmin(MAX_STEPS, 2 + (KEPT_BYTES / (double)vector_bytes));
    /* Not zeroed, so that the vectors which a short run never reaches cost nothing. */
    state.found = malloc((most + state.kept + SPARE_VECTORS) * vector_bytes);
    if (!state.found) {
        return false;
    }
    state.basis = state.found + (most * state.size);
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
    free(state.found);
    return true;
}

/* A guess at the least of the `most` largest eigenvalues: a quarter of the largest bound, or two
 * thirds of the bound of that rank if that is more. A wrong guess costs only time. */
static double likely_cutoff(const double *bounds, size_t count, size_t most) {
    double largest = 0;
    double ranked = INFINITY;
    for (size_t rank = 0; rank < most && ranked > largest / 4; rank++) {
        double next = 0;
        for (size_t i = 0; i < count; i++) {
            next = bounds[i] > next && bounds[i] < ranked ? bounds[i] : next;
        }
        ranked = next;
        largest = fmax(largest, next);
    }
    return fmax(ranked * 2 / 3, largest / 4);
}

/* The first attempt leaves out the components that are unlikely to make the list. Where one of them
 * could after all, the second leaves out only those that cannot. */
bool es_largest_eigenvalues(const es_sampled_graph *graph, size_t most, es_figure *values,
                            size_t *count) {
    double *bounds = es_component_bounds(graph);
    if (!bounds) {
        return false;
    }
    double least = likely_cutoff(bounds, graph->vertex_count, most);
    bool done = true;
    for (bool complete = false; done && !complete;) {
        es_reduced_graph reduced;
        done =
            es_reduce_graph(&reduced, graph, bounds, least) && solve(&reduced, most, values, count);
        free(reduced.links);
        least = done && *count == most ? fabs(values[most - 1].value) * (1 - (100 * TOLERANCE)) : 0;
        complete = reduced.omitted_bound <= least;
    }
    free(bounds);
    return done;
}
