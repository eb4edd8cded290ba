#include "estimate/figure.h"

#include <math.h>

es_figure es_scale_up(size_t kept, double rate) {
    const double seen = (double)kept;
    if (rate >= 1) {
        return es_exactly(seen);
    }
    /* The expected counts m at which (seen - m)^2 = z^2 m (1 - rate). */
    const double pull = ES_Z95 * ES_Z95 * (1 - rate) / 2;
    const double reach = sqrt(pull * ((2 * seen) + pull));
    return (es_figure){seen / rate, fmax(seen, (seen + pull - reach) / rate),
                       (seen + pull + reach) / rate, false};
}

/* Wilson's interval, narrowed as the draw nears the whole. */
es_figure es_share_of(size_t size, size_t drawn, size_t having) {
    const double whole = (double)size;
    const double share = (double)having / (double)drawn;
    const double pull = ES_Z95 * ES_Z95 * (1 - ((double)drawn / whole)) / (double)drawn;
    const double centre = (share + (pull / 2)) / (1 + pull);
    const double reach = sqrt(pull * ((share * (1 - share)) + (pull / 4))) / (1 + pull);
    return (es_figure){whole * share, whole * (centre - reach), whole * (centre + reach), false};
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

json_t *es_count_json(es_figure figure) {
    const double value = round(figure.value);
    return json_pack("{so so so sb}", "value", es_json_number(value), "low",
                     es_json_number(fmin(value, round(figure.low))), "high",
                     es_json_number(fmax(value, round(figure.high))), "exact", figure.exact);
}
