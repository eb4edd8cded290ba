#include "statistics/chernoff.h"

enum { HALVINGS = 20, NEVER_SURPRISE = 30 };

/* Kullback and Leibler's, between two coins. */
static double divergence(double seen, double mean) {
    return (seen > 0 ? seen * log(seen / mean) : 0) +
           (seen < 1 ? (1 - seen) * (log1p(-seen) - log1p(-mean)) : 0);
}

/* Moves a bound that is known to be safe towards `seen`, and keeps it safe. */
static double tightened(double seen, double safe, double limit) {
    double unsafe = seen;
    for (int i = 0; i < HALVINGS && safe != seen; i++) {
        const double middle = (safe + unsafe) / 2;
        if (divergence(seen, middle) >= limit) {
            safe = middle;
        } else {
            unsafe = middle;
        }
    }
    return safe;
}

es_query_range es_query_mean_range(double sum, double draws, double surprise) {
    const double seen = es_query_clamp(sum / draws, 0, 1);
    const double limit = surprise / draws;
    if (seen == 0) {
        return (es_query_range){0, -expm1(-limit)};
    }
    /* The divergence is at least the squared gap over twice the larger of the two. */
    const double reach = sqrt(2 * limit * seen);
    return (es_query_range){tightened(seen, fmax(0, seen - reach), limit),
                            tightened(seen, fmin(1, seen + reach + (2 * limit)), limit)};
}

es_query_range es_query_count_range(double expected, double surprise) {
    const double reach = sqrt(2 * surprise * expected);
    return (es_query_range){expected - reach,
                            expected + (surprise / 3) + hypot(surprise / 3, reach)};
}

bool es_query_is_plausible(double sum, double draws, double mean) {
    const es_query_range range = es_query_mean_range(sum, draws, NEVER_SURPRISE);
    return range.low <= mean && mean <= range.high;
}
