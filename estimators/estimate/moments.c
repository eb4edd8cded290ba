/* How uneven are the degrees? The sums of degree^t, and what follows from them. */
#include "estimate/canonical.h"
#include "estimate/estimators.h"
#include "estimate/power_sum.h"

#include <math.h>
#include <stdio.h>

static es_figure moment(const es_inquiry *inquiry, double power) {
    const es_evidence *evidence = &inquiry->evidence;
    if (power == 1 && !evidence->negative) {
        return es_exactly(2 * (double)evidence->totals->edges);
    }
    return inquiry->census ? es_census_moment(inquiry->census, power)
                           : es_power_sum(inquiry->degrees, power, evidence->negative);
}

/* The moment density: how many times its fair share of the sum one draw in proportion to degree can
 * bring. That is at the largest degree, and for a power below 1 at the least. */
static json_t *density_json(const es_inquiry *inquiry, double power, es_figure sum) {
    const es_figure extreme = es_census_extreme(inquiry->census, power > 1);
    const double total = 2 * (double)inquiry->evidence.totals->edges;
    const double bounds[] = {pow(extreme.low, power - 1), pow(extreme.high, power - 1)};
    const double value = total * pow(extreme.value, power - 1) / sum.value;
    if (!(sum.low > 0 && extreme.value > 0)) {
        return json_null();
    }
    return es_figure_json((es_figure){value, total * fmin(bounds[0], bounds[1]) / sum.high,
                                      total * fmax(bounds[0], bounds[1]) / sum.low,
                                      sum.exact && (extreme.exact || power == 1)});
}

static json_t *sums_json(es_inquiry *inquiry) {
    const es_numbers *powers = &inquiry->options->powers;
    json_t *sums = json_array();
    for (size_t i = 0; i < powers->count; i++) {
        char name[64];
        snprintf(name, sizeof name, "the sum of degree^%g", powers->values[i]);
        const es_figure sum = moment(inquiry, powers->values[i]);
        json_t *json = es_with_canonical(inquiry, es_figure_json(sum), sum,
                                         inquiry->evidence.vertex_rate, name);
        json = json_pack("{so so}", "t", es_json_number(powers->values[i]), "sum", json);
        if (inquiry->census) {
            json = es_json_with(json, "density", density_json(inquiry, powers->values[i], sum));
        }
        sums = es_json_append(sums, json);
    }
    return sums;
}

static json_t *norm_json(es_inquiry *inquiry, es_figure squares) {
    const double coverage = inquiry->evidence.vertex_rate;
    const es_figure norm = {sqrt(squares.value), sqrt(squares.low), sqrt(squares.high),
                            squares.exact};
    json_t *json = es_with_canonical(inquiry, es_figure_json(norm), norm, coverage, "the L2 norm");
    return es_with_promised(inquiry, json, norm, coverage);
}

static json_t *derived_json(double value, double reach, double least, bool exact) {
    value = fmax(least, value);
    return es_figure_json((es_figure){value, fmax(least, value - reach), value + reach, exact});
}

json_t *es_estimate_moments(es_inquiry *inquiry) {
    if (!inquiry->census && !es_inquiry_degrees(inquiry)) {
        return NULL;
    }
    const es_figure count = es_vertex_count(inquiry);
    const es_figure total = moment(inquiry, 1);
    const es_figure squares = moment(inquiry, 2);
    json_t *moments = es_json_with(json_object(), "sums", sums_json(inquiry));
    moments = es_json_with(moments, "l2_norm", norm_json(inquiry, squares));
    if (count.value == 0) {
        es_note(inquiry, "No vertex is sampled, so there is no mean or variance of degree.");
        return es_json_with(es_json_with(moments, "mean", json_null()), "variance", json_null());
    }
    /* Each error is carried through to first order. */
    const double mean = total.value / count.value;
    const double mean_square = squares.value / count.value;
    const double count_error = es_half_width(count) / count.value;
    const double total_error = es_half_width(total) / count.value;
    const double variance_reach =
        hypot(hypot(es_half_width(squares) / count.value, 2 * mean * total_error),
              (mean_square - (2 * mean * mean)) * count_error);
    moments =
        es_json_with(moments, "mean",
                     derived_json(mean, hypot(mean * count_error, total_error), 1, count.exact));
    return es_json_with(moments, "variance",
                        derived_json(mean_square - (mean * mean), variance_reach, 0, count.exact));
}
