/* Score intervals for counts from a sample (Wilson, 1927), and the rounding of figures. */
#include "statistics/intervals.h"

#include <math.h>

es_figure es_scale_up(size_t kept, double rate) {
    const double seen = (double)kept;
    if (rate >= 1) {
        return es_exactly(seen);
    }
    /* The expected counts m at which (seen - m)^2 = z^2 m (1 - rate). */
    const double shift = ES_Z95 * ES_Z95 * (1 - rate) / 2;
    const double margin = sqrt(shift * ((2 * seen) + shift));
    return (es_figure){seen / rate, fmax(seen, (seen + shift - margin) / rate),
                       (seen + shift + margin) / rate, false};
}

/* Wilson's interval, narrowed as the draw nears the whole. */
es_figure es_wilson_count(size_t size, size_t drawn, size_t having) {
    const double whole = (double)size;
    const double share = (double)having / (double)drawn;
    const double shift = ES_Z95 * ES_Z95 * (1 - ((double)drawn / whole)) / (double)drawn;
    const double centre = (share + (shift / 2)) / (1 + shift);
    const double margin = sqrt(shift * ((share * (1 - share)) + (shift / 4))) / (1 + shift);
    return (es_figure){whole * share, whole * (centre - margin), whole * (centre + margin), false};
}

es_figure es_figure_sum(es_figure one, es_figure other) {
    const double value = one.value + other.value;
    return (es_figure){
        value,
        value - hypot(one.value - one.low, other.value - other.low),
        value + hypot(one.high - one.value, other.high - other.value),
        one.exact && other.exact,
    };
}

es_figure es_positive_figure(double value, double deviation) {
    const double margin = ES_T95 * deviation;
    const double low = value > 0 ? value * value / (value + margin) : 0;
    return (es_figure){value, low, value + margin, false};
}

static double within_0_and_1(double share) {
    return fmin(1, fmax(0, share));
}

es_figure es_share_figure(double value, double margin, bool exact) {
    return (es_figure){within_0_and_1(value), within_0_and_1(value - margin),
                       within_0_and_1(value + margin), exact};
}

static json_t *rounded_json(es_figure figure) {
    return json_pack("{so so so sb}", "value", es_json_number(figure.value), "low",
                     es_json_number(fmin(figure.value, figure.low)), "high",
                     es_json_number(fmax(figure.value, figure.high)), "exact", figure.exact);
}

json_t *es_figure_json(es_figure figure) {
    return rounded_json(figure.exact ? figure
                                     : (es_figure){es_round_to_digits(figure.value, 7),
                                                   es_round_to_digits(figure.low, 7),
                                                   es_round_to_digits(figure.high, 7), false});
}

json_t *es_count_json(es_figure figure) {
    return rounded_json(
        (es_figure){round(figure.value), round(figure.low), round(figure.high), figure.exact});
}
