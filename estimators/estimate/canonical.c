/* Pseudo-deterministic answers, after Gao, Zeng, Caosun and Cheng (sections 5.2 and 5.3).
 *
 * Estimates within epsilon/5 of the truth span less than one step of the powers of 1 + epsilon/2,
 * so rounding up to such a power leaves at most two answers. */
#include "estimate/canonical.h"

#include "statistics/calibration.h"

#include <math.h>
#include <stdio.h>

typedef struct advice {
    char text[64];
} advice;

static double relative_margin(es_figure figure) {
    return figure.exact
               ? 0
               : fmax(figure.high - figure.value, figure.value - figure.low) / figure.value;
}

/* Errors fall at least like the root of the size, and vanish once the sample holds everything. */
static advice size_for(const es_estimator_context *context, double too_wide, double coverage) {
    const double factor = ES_ADVICE_MARGIN * fmin(too_wide * too_wide, 1 / coverage);
    const double kib = exp2(ceil(log2((double)context->sketch_bytes * factor / 1024)));
    advice result = {"No sketch size would do"};
    if (kib * 1024 <= (double)ES_MAX_SKETCH_BYTES) {
        snprintf(result.text, sizeof result.text, "A sketch size of %.0f%s would do",
                 kib < 1024 ? kib : kib / 1024, kib < 1024 ? "KiB" : "MiB");
    }
    return result;
}

static double step_of(double value, double epsilon) {
    return ceil(log(value) / log1p(epsilon / 2));
}

json_t *es_with_canonical(es_estimator_context *context, json_t *json, es_figure figure,
                          double coverage, const char *name) {
    const double epsilon = context->options->epsilon;
    if (epsilon == 0) {
        return json;
    }
    const double too_wide = relative_margin(figure) / (epsilon / 5);
    if (!(too_wide <= 1)) {
        es_note(context, "The sketch is too small to give %s a canonical value at epsilon %g. %s.",
                name, epsilon, size_for(context, too_wide, coverage).text);
        return es_json_with(es_json_with(json, "canonical", json_null()), "settled", json_false());
    }
    const double rounded =
        figure.value > 0 ? pow(1 + (epsilon / 2), step_of(figure.value, epsilon)) : 0;
    const bool settled =
        figure.exact || step_of(figure.low, epsilon) == step_of(figure.high, epsilon);
    json = es_json_with(json, "canonical", es_json_number(es_round_to_digits(rounded, 9)));
    return es_json_with(json, "settled", json_boolean(settled));
}

/* The paper shifts its grid at random until no promised value is near a boundary, and so differs
 * from run to run. The boundaries furthest from all of them are fixed: halfway between each two. */
json_t *es_with_promised(es_estimator_context *context, json_t *json, es_figure norm,
                         double coverage) {
    const es_numbers *promised = &context->options->promised_norms;
    if (!promised->count) {
        return json;
    }
    double nearest = promised->values[0];
    for (size_t i = 1; i < promised->count; i++) {
        if (fabs(promised->values[i] - norm.value) < fabs(nearest - norm.value)) {
            nearest = promised->values[i];
        }
    }
    double gap = INFINITY;
    for (size_t i = 0; i < promised->count; i++) {
        gap = promised->values[i] == nearest ? gap : fmin(gap, fabs(promised->values[i] - nearest));
    }
    const double margin =
        ES_CERTAIN_HALF_WIDTHS * fmax(norm.high - norm.value, norm.value - norm.low);
    json_t *answer = json_null();
    if (fabs(nearest - norm.value) > margin + (ES_PROMISE_SLACK * nearest)) {
        es_note(context,
                "The promise is broken: the L2 norm is about %.6g, and near none of the promised "
                "values.",
                norm.value);
    } else if (margin > gap / 2) {
        es_note(context,
                "The sketch is too small to tell the promised values of the L2 norm apart. %s.",
                size_for(context, margin / (gap / 2), coverage).text);
    } else {
        answer = es_json_number(nearest);
    }
    return es_json_with(json, "promised", answer);
}
