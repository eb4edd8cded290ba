/* How uneven are the degrees? The sums of degree^t, and what follows from them. */
#include "estimate/canonical.h"
#include "estimate/estimators.h"
#include "estimate/power_sum.h"

#include <math.h>
#include <stdio.h>

static es_figure moment(const es_evidence *evidence, const es_degrees *degrees, double power) {
    return power == 1 && !evidence->negative ? es_exactly(2 * (double)evidence->totals->edges)
                                             : es_power_sum(degrees, power, evidence->negative);
}

static json_t *sums_json(es_inquiry *inquiry, const es_degrees *degrees) {
    const es_numbers *powers = &inquiry->options->powers;
    json_t *sums = json_array();
    for (size_t i = 0; i < powers->count; i++) {
        char name[64];
        snprintf(name, sizeof name, "the sum of degree^%g", powers->values[i]);
        const es_figure sum = moment(&inquiry->evidence, degrees, powers->values[i]);
        json_t *json =
            es_with_canonical(inquiry, es_figure_json(sum), sum, degrees->vertex_rate, name);
        sums = es_json_append(
            sums, json_pack("{so so}", "t", es_json_number(powers->values[i]), "sum", json));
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
    const es_degrees *degrees = es_inquiry_degrees(inquiry);
    if (!degrees) {
        return NULL;
    }
    const es_figure count = es_vertex_count(&inquiry->evidence);
    const es_figure total = moment(&inquiry->evidence, degrees, 1);
    const es_figure squares = moment(&inquiry->evidence, degrees, 2);
    json_t *moments = es_json_with(json_object(), "sums", sums_json(inquiry, degrees));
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
