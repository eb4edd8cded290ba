/* Has the graph dense cores or two-sided blocks, and how strong are they? These are its largest
 * eigenvalues, positive and negative. They are read from a random projection, after Bhattacharyya
 * and Bandyopadhyay (section 5).
 *
 * In the projection the rest of the graph acts as noise. It fills the spectrum up to a floor of
 * twice sigma, where sigma^2 is the squared Frobenius norm over the side, and it pushes what stands
 * above further out: a true value l appears at about l + sigma^2 / l. That is undone by the
 * Stieltjes transform of the other eigenvalues, which needs no model of the noise's shape. */
#include "base/huge_pages.h"
#include "estimate/dense_eigenvalues.h"
#include "estimate/estimators.h"
#include "estimate/lanczos.h"
#include "sketch/projection.h"
#include "statistics/calibration.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_LISTED = 6 };

typedef struct spectrum {
    es_figure values[MAX_LISTED];
    size_t count;
    double floor;
} spectrum;

typedef struct projected {
    double *values; /* rising */
    size_t side;
    double floor;
    double error; /* relative, of an eigenvalue: that of its vector's length after projection */
} projected;

/* By falling magnitude; one that is within the errors of the next may truly be in either order. */
static int compare_magnitudes(const void *left, const void *right) {
    const double one = fabs(((const es_figure *)left)->value);
    const double other = fabs(((const es_figure *)right)->value);
    return (one < other) - (one > other);
}

/* The observed eigenvalue of this rank from the positive or the negative end, as a magnitude. */
static double ranked(const projected *seen, int sign, size_t rank) {
    return sign > 0 ? seen->values[seen->side - 1 - rank] : -seen->values[rank];
}

/* Eigenvalues above the floor, each so near the next that they may truly be equal. */
typedef struct cluster {
    int sign;
    size_t first;
    size_t end;
    double mean;
    double shrink; /* how much of a member's distance from the mean is real */
    double noise;  /* the relative spread that equal ones would show */
} cluster;

/* k equal eigenvalues appear spread out, with a relative variance of about k / side. */
static cluster cluster_from(const projected *seen, int sign, size_t first) {
    cluster group = {sign, first, first};
    double squares = 0;
    double last = 0;
    do {
        last = ranked(seen, sign, group.end++);
        group.mean += last;
        squares += last * last;
    } while (group.end < seen->side &&
             ranked(seen, sign, group.end) >
                 fmax(seen->floor, last * (1 - (ES_CLUSTER_GAP * seen->error))));
    const double count = (double)(group.end - first);
    group.mean /= count;
    const double spread = (squares / count / (group.mean * group.mean)) - 1;
    const double noise = (count + 1 - (2 / count)) / (double)seen->side;
    group.shrink = spread > noise ? sqrt(1 - (noise / spread)) : 0;
    group.noise = sqrt(noise);
    return group;
}

/* The magnitude of the true eigenvalue behind an observed one. */
static es_figure debias(const projected *seen, const cluster *group, size_t rank) {
    const double observed = ranked(seen, group->sign, rank);
    const double value = group->mean + ((observed - group->mean) * group->shrink);
    const double smoothing = seen->error * value;
    double inflation = 1;
    for (size_t i = 0; i < seen->side; i++) {
        const double other = ranked(seen, group->sign, i);
        const double gap = value - other;
        if (i < group->first || i >= group->end) {
            inflation += other * gap / ((gap * gap) + (smoothing * smoothing)) / (double)seen->side;
        }
    }
    /* Within a cluster, the truth can be anywhere from the mean to halfway to what was observed. */
    const double estimate = value / fmax(ES_MIN_INFLATION, inflation);
    const double halfway = (observed + value) / 2 / fmax(ES_MIN_INFLATION, inflation);
    const double margin = ES_Z95 * hypot(seen->error, seen->error * seen->floor / (2 * estimate));
    const double least = fmin(estimate, halfway) / (1 + hypot(margin, 2 * group->noise));
    return (es_figure){estimate, least, fmax(estimate, halfway) * (1 + margin + (margin * margin)),
                       false};
}

/* Works inwards from one end, until a value is not clear of the floor. Returns how many are. */
static size_t list_side(const projected *seen, int sign, es_figure clear[MAX_LISTED]) {
    cluster group = {0};
    size_t rank = 0;
    for (; rank < MAX_LISTED && ranked(seen, sign, rank) > seen->floor; rank++) {
        group = rank == group.end ? cluster_from(seen, sign, rank) : group;
        const es_figure size = debias(seen, &group, rank);
        if (size.low <= seen->floor) {
            break;
        }
        clear[rank] = sign > 0 ? size : (es_figure){-size.value, -size.high, -size.low, false};
    }
    return rank;
}

static void list_above_floor(const projected *seen, spectrum *result) {
    es_figure clear[2 * MAX_LISTED];
    size_t count = list_side(seen, 1, clear);
    count += list_side(seen, -1, clear + count);
    qsort(clear, count, sizeof *clear, compare_magnitudes);
    result->count = count < MAX_LISTED ? count : MAX_LISTED;
    memcpy(result->values, clear, result->count * sizeof *clear);
}

static bool from_projection(const es_projection *projection, spectrum *result) {
    const size_t side = projection->side;
    const size_t cells = projection->cells.count;
    double *matrix = es_allocate_large(cells + (4 * side), sizeof *matrix, NULL);
    if (!matrix) {
        return false;
    }
    projected seen = {matrix + cells, side, 0, sqrt(2 / (double)side)};
    double squares = 0;
    for (size_t row = 0, cell = 0; row < side; row++) {
        for (size_t column = 0; column <= row; column++) {
            const double value =
                (double)es_cell(&projection->cells, cell) * (row == column ? 2 : 1);
            matrix[cell++] = value;
            squares += value * value * (row == column ? 1 : 2);
        }
    }
    result->floor = seen.floor = 2 * sqrt(squares / (double)side);
    if (es_dense_eigenvalues(matrix, side, seen.values)) {
        list_above_floor(&seen, result);
    }
    free(matrix);
    return true;
}

json_t *es_estimate_spectrum(es_estimator_context *context) {
    const es_sketch_view *view = &context->view;
    spectrum result = {0};
    if (view->pair_rate >= 1) {
        const es_sampled_graph *graph = es_sampled_graph_of(context);
        if (!graph || !es_largest_eigenvalues(graph, MAX_LISTED, result.values, &result.count)) {
            return NULL;
        }
    } else if (!from_projection(view->parts[ES_PART_PROJECTION], &result)) {
        return NULL;
    }
    if (!result.count && result.floor > 0) {
        es_note(context,
                "No eigenvalue stands clear of the noise floor of %.4g. A larger projection-size "
                "lowers the floor.",
                result.floor);
    }
    json_t *values = json_array();
    for (size_t i = 0; i < result.count; i++) {
        values = es_json_append(values, es_figure_json(result.values[i]));
    }
    return json_pack("{so so}", "eigenvalues", values, "noise_floor",
                     es_json_number(es_round_to_digits(result.floor, 7)));
}
