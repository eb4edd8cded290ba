/* The band's grid, and the least epsilon that its bounds prove. */
#include "query/confidence_band.h"

#include "statistics/chernoff.h"

enum { BISECTIONS = 16 };

static int64_t next_degree(int64_t degree, double step) {
    return degree + (int64_t)fmax(1, (double)degree * step);
}

bool es_band_init(es_confidence_band *band, uint64_t edges, double epsilon, es_error *error) {
    const double step = epsilon > 0 ? fmin(0.02, epsilon / 5) : 0.02;
    band->count = 1;
    for (int64_t degree = 1; degree <= (int64_t)edges; degree = next_degree(degree, step)) {
        band->count++;
    }
    band->points = es_allocate(band->count, sizeof *band->points, error);
    for (size_t i = 0; band->points && i < band->count; i++) {
        band->points[i].degree = i ? next_degree(band->points[i - 1].degree, step) : 1;
    }
    return band->points;
}

size_t es_band_floor(const es_confidence_band *band, int64_t degree) {
    size_t reached = 0;
    for (size_t beyond = band->count; beyond - reached > 1;) {
        const size_t middle = reached + ((beyond - reached) / 2);
        if (band->points[middle].degree <= degree) {
            reached = middle;
        } else {
            beyond = middle;
        }
    }
    return reached;
}

es_figure es_band_at(const es_confidence_band *band, int64_t degree) {
    const size_t index = es_band_floor(band, degree);
    const es_band_point *before = &band->points[index];
    if (before->degree == degree || index + 1 == band->count) {
        return before->vertices;
    }
    const es_figure after = before[1].vertices;
    return (es_figure){after.value, after.low, before->vertices.high,
                       after.exact && before->vertices.exact &&
                           after.value == before->vertices.value};
}

bool es_band_make_monotone(es_confidence_band *band) {
    double low = 0;
    for (size_t i = band->count; i-- > 0;) {
        es_figure *figure = &band->points[i].vertices;
        figure->low = low = fmax(low, ceil(figure->low));
    }
    double high = INFINITY;
    double value = INFINITY;
    for (size_t i = 0; i < band->count; i++) {
        es_figure *figure = &band->points[i].vertices;
        figure->high = high = fmin(high, floor(figure->high));
        if (figure->low > high) {
            return false;
        }
        figure->value = value = es_clamp(fmin(value, round(figure->value)), figure->low, high);
    }
    return true;
}

/* A value stands for all degrees after the point before it, of which the two ends are the worst. */
static bool is_within(const es_confidence_band *band, double error) {
    for (size_t i = 0; i < band->count; i++) {
        const es_band_point *point = &band->points[i];
        const double first = i ? (double)point[-1].degree + 1 : 1;
        const double most = es_band_at(band, (int64_t)ceil((1 + error) * first)).high;
        const double least =
            es_band_at(band, (int64_t)ceil((1 - error) * (double)point->degree)).low;
        if (point->vertices.value < (1 - error) * most ||
            point->vertices.value > (1 + error) * least) {
            return false;
        }
        if (point->vertices.high == 0) {
            break;
        }
    }
    return true;
}

double es_band_epsilon(const es_confidence_band *band) {
    if (is_within(band, 0)) {
        return 0;
    }
    double too_small = 0;
    double enough = 1;
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (too_small + enough) / 2;
        if (is_within(band, middle)) {
            enough = middle;
        } else {
            too_small = middle;
        }
    }
    return enough < 1 ? enough : INFINITY;
}
