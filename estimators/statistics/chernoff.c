/* The bounds on a mean invert the Kullback-Leibler form of Chernoff's bound by bisection. */
#include "statistics/chernoff.h"

#include "statistics/calibration.h"

enum { BISECTIONS = 20 };

/* The Kullback-Leibler divergence between two Bernoulli distributions. */
static double divergence(double seen, double mean) {
    return (seen > 0 ? seen * log(seen / mean) : 0) +
           (seen < 1 ? (1 - seen) * (log1p(-seen) - log1p(-mean)) : 0);
}

/* Moves a bound that is known to be safe towards `seen`, and keeps it safe. */
static double tightened(double seen, double safe, double limit) {
    double unsafe = seen;
    for (int i = 0; i < BISECTIONS && safe != seen; i++) {
        const double middle = (safe + unsafe) / 2;
        if (divergence(seen, middle) >= limit) {
            safe = middle;
        } else {
            unsafe = middle;
        }
    }
    return safe;
}

es_bounds es_chernoff_mean_bounds(double sum, double draws, double log_inverse_delta) {
    const double seen = es_clamp(sum / draws, 0, 1);
    const double limit = log_inverse_delta / draws;
    if (seen == 0) {
        return (es_bounds){0, -expm1(-limit)};
    }
    /* The divergence is at least the squared gap over twice the larger of the two. */
    const double margin = sqrt(2 * limit * seen);
    return (es_bounds){tightened(seen, fmax(0, seen - margin), limit),
                       tightened(seen, fmin(1, seen + margin + (2 * limit)), limit)};
}

es_bounds es_chernoff_count_bounds(double expected, double log_inverse_delta) {
    const double margin = sqrt(2 * log_inverse_delta * expected);
    return (es_bounds){expected - margin,
                       expected + (log_inverse_delta / 3) + hypot(log_inverse_delta / 3, margin)};
}

bool es_chernoff_is_plausible(double sum, double draws, double mean) {
    const es_bounds range = es_chernoff_mean_bounds(sum, draws, ES_IMPLAUSIBLE_LOG_INVERSE_DELTA);
    return range.low <= mean && mean <= range.high;
}
