/* How uneven are the degrees? The sums of degree^t, and the norm, mean and variance that follow.
 *
 * In one pass, heavy hitters are added up, and the light vertices scaled up from the vertex sample.
 * The error of that is dominated by the largest light vertices, of which the sample has few or
 * none. But the counters give the sums of degree, degree^2 and degree^3 over all of them, with no
 * need for keys. So a cubic serves as a control variate: it is summed from the counters, and only
 * the small remainder of degree^t is left to the sample. The cubic is the one that makes the total
 * error least: a least-squares fit in which each row is one source of error.
 *
 * After a second pass, the sums come from vertices drawn in proportion to degree, as in
 * Bhattacharya and Pradhan (section 3). The moment density is from their section 6. */
#include "estimate/canonical.h"
#include "estimate/estimators.h"
#include "statistics/calibration.h"

#include <lapacke.h>
#include <math.h>
#include <stdio.h>

/* Heavy vertices are added up, and the light ones scaled up from the vertex sample. On its own that
 * is at the mercy of the largest light vertices, of which the sample has few or none.
 *
 * But the counters give the sums of degree, degree^2 and degree^3 over all of them, with no need
 * for keys. So degree^t is split into a cubic, which is summed that way, and a remainder, which is
 * small and is left to the sample. The cubic is the one that makes the total error least: a
 * least-squares fit in which each row is one source of error. */

enum { TERMS = 3 };

/* A quantity that is linear in the cubic: target - terms . coefficients. */
typedef struct linear {
    double target;
    double terms[TERMS];
} linear;

typedef struct fit {
    const es_degrees *degrees;
    double power;
    double unit; /* of degree, which keeps high powers in range */
    linear estimate;
    /* The variance is squares - 2 cross . c + c' normal c, for coefficients c. */
    double squares;
    double cross[TERMS];
    double normal[TERMS][TERMS];
} fit;

static linear remainder_at(const fit *state, double degree) {
    const double x = degree / state->unit;
    return (linear){pow(x, state->power), {x, x * x, x * x * x}};
}

static linear slope_at(const fit *state, double degree) {
    const double x = degree / state->unit;
    const double step = 1 / state->unit;
    return (linear){step * state->power * pow(x, state->power - 1),
                    {step, step * 2 * x, step * 3 * x * x}};
}

static void add_to(linear *sum, linear part, double weight) {
    sum->target += weight * part.target;
    for (size_t i = 0; i < TERMS; i++) {
        sum->terms[i] += weight * part.terms[i];
    }
}

/* An independent error, whose variance is `weight` times the square of `size`. */
static void add_error(fit *state, linear size, double weight) {
    state->squares += weight * size.target * size.target;
    for (size_t i = 0; i < TERMS; i++) {
        state->cross[i] += weight * size.terms[i] * size.target;
        for (size_t j = 0; j < TERMS; j++) {
            state->normal[i][j] += weight * size.terms[i] * size.terms[j];
        }
    }
}

static void add_light(fit *state) {
    const es_sorted_list *light = &state->degrees->light;
    const double rate = state->degrees->vertex_rate;
    for (size_t left = es_count_at_least(light, 1); left > 0;) {
        const int64_t degree = es_kth_largest(light, left);
        const size_t above = es_count_at_least(light, degree + 1);
        const double others = (double)(left - above) * ((1 / rate) - 1);
        const linear remainder = remainder_at(state, (double)degree);
        add_to(&state->estimate, remainder, others);
        add_error(state, remainder, others / rate);
        left = above;
    }
}

static double unbiased(const es_counter_noise *noise, int64_t estimate) {
    return fmax(1, (double)(estimate + noise->median) - noise->mean);
}

/* Below the estimate that is returned, there are enough sampled vertices to measure what the noise
 * does to the sum, with no model of it. */
static int64_t add_validations(fit *state) {
    const es_degrees *degrees = state->degrees;
    const double others = (1 / degrees->vertex_rate) - 1;
    if (degrees->validation_count <= ES_MIN_MOMENT_VALIDATIONS) {
        return 0;
    }
    int64_t end =
        degrees->validations[degrees->validation_count - ES_MIN_MOMENT_VALIDATIONS].estimate;
    for (size_t i = 0; i < degrees->heavy_count; i++) {
        end = degrees->heavy[i].dominant && degrees->heavy[i].degree < end
                  ? degrees->heavy[i].degree
                  : end;
    }
    for (const es_validation *validation = degrees->validations; validation->estimate < end;
         validation++) {
        linear miss = remainder_at(state, fmax(0, (double)validation->true_degree));
        add_to(&miss, remainder_at(state, unbiased(&degrees->noise, validation->estimate)), -1);
        add_to(&state->estimate, miss, others);
        add_error(state, miss, others / degrees->vertex_rate);
    }
    return end;
}

static void add_heavy(fit *state) {
    const es_degrees *degrees = state->degrees;
    const es_counter_noise *noise = &degrees->noise;
    const int64_t unvalidated = add_validations(state);
    linear noise_bias = {0};
    for (size_t i = 0; i < degrees->heavy_count; i++) {
        const es_heavy_hitter *heavy = &degrees->heavy[i];
        if (heavy->exact) {
            continue;
        }
        const double degree = unbiased(noise, heavy->degree);
        linear remainder = remainder_at(state, degree);
        linear slope = slope_at(state, degree);
        if (heavy->dominant) { /* it is out of the buckets, and so of the cubic */
            remainder = (linear){remainder.target};
            slope = (linear){slope.target};
        }
        add_to(&state->estimate, remainder, 1);
        if (heavy->degree >= unvalidated) {
            add_error(state, slope, noise->variance);
            add_to(&noise_bias, slope,
                   heavy->dominant ? 0 : ES_TAIL_SLOPE * noise->variance / degree);
        }
    }
    add_error(state, noise_bias, 1);
}

/* Vertices above the sample's largest can have been missed, up to about as many as a sampled one
 * stands for. The fullest buckets show how large they can be. */
static void add_unseen(fit *state) {
    const es_degrees *degrees = state->degrees;
    const es_sorted_list *residuals = &degrees->residuals;
    const int64_t median = es_kth_largest(residuals, (residuals->count + 1) / 2);
    const int64_t largest_light = es_kth_largest(&degrees->light, 1);
    const double most = fmin((double)residuals->count, 1 / degrees->vertex_rate);
    linear group = {0};
    for (size_t rank = 1;
         (double)rank <= most && es_kth_largest(residuals, rank) - median > largest_light; rank++) {
        add_to(&group, remainder_at(state, (double)(es_kth_largest(residuals, rank) - median)), 1);
        if ((rank & (rank + 1)) == 0) { /* in groups that double, so that signs cannot cancel */
            add_error(state, group, 1);
            group = (linear){0};
        }
    }
    add_error(state, group, 1);
}

/* The counters' sums, and their errors, which come from which vertices happen to share a bucket.
 *
 * The sum S_k of degree^k is the width times the k-th cumulant of a bucket's load. From n buckets,
 * the second and third sample cumulants have variances of about (c4 + 2 c2^2) / n and (c6 + 9 c2 c4
 * + 9 c3^2 + 6 c2^3) / n, for true cumulants c_k = S_k / width. The terms c4 and c6 are left out:
 * they come from drawing the vertices, which are fixed here. `mixed` is S2 S4 + S3^2, with the
 * first term held to its lower bound S3^2. */
static void add_counters(fit *state) {
    const double width = (double)state->degrees->width;
    double sums[4];
    for (size_t i = 0; i < 4; i++) {
        sums[i] = state->degrees->powers[i] / pow(state->unit, (double)i + 1);
    }
    add_to(&state->estimate, (linear){0, {sums[0], sums[1], sums[2]}}, -1);
    const double mixed = fmax(sums[3] * sums[1], sums[2] * sums[2]) + (sums[2] * sums[2]);
    const double draws = width * ES_COUNTER_ROWS;
    add_error(state, (linear){0, {0, 1, 0}}, 2 * sums[1] * sums[1] / draws);
    add_error(state, (linear){0, {0, 0, 1}}, ((9 * mixed) + (6 * pow(sums[1], 3) / width)) / draws);
}

static es_figure solve(const fit *state, double sampled, bool with_cubic) {
    double normal[TERMS][TERMS];
    double coefficients[TERMS];
    memcpy(normal, state->normal, sizeof normal);
    memcpy(coefficients, state->cross, sizeof coefficients);
    double value = state->estimate.target;
    double variance = state->squares;
    if (with_cubic && LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', TERMS, 1, normal[0], TERMS,
                                         coefficients, TERMS) == 0) {
        for (size_t i = 0; i < TERMS; i++) {
            value -= coefficients[i] * state->estimate.terms[i];
            variance -= coefficients[i] * state->cross[i];
        }
    }
    const double scale = pow(state->unit, state->power);
    return es_positive_figure(sampled + (value * scale),
                              sqrt(fmax(variance, 1e-12 * state->squares)) * scale);
}

static double sampled_sum(const es_sorted_list *sampled, double power) {
    double sum = 0;
    for (size_t left = es_count_at_least(sampled, 1); left > 0;) {
        const int64_t degree = es_kth_largest(sampled, left);
        const size_t above = es_count_at_least(sampled, degree + 1);
        sum += (double)(left - above) * pow((double)degree, power);
        left = above;
    }
    return sum;
}

/* The sum of degree^power over the vertices of positive degree. `negative` says that others exist.
 */
static es_figure one_pass_moment(const es_degrees *degrees, double power, bool negative) {
    const double least = sampled_sum(&degrees->sampled, power);
    if (degrees->vertex_rate >= 1) {
        return es_exactly(least);
    }
    const int64_t largest = degrees->heavy_count ? degrees->heavy[0].degree : degrees->threshold;
    fit state = {.degrees = degrees, .power = power, .unit = (double)largest};
    add_light(&state);
    add_unseen(&state);
    add_heavy(&state);
    add_counters(&state);
    const es_figure sum = solve(&state, least, !negative);
    return (es_figure){fmax(least, sum.value), fmax(least, sum.low), fmax(least, sum.high), false};
}

static es_figure moment(const es_estimator_context *context, double power) {
    const es_sketch_view *view = &context->view;
    if (power == 1 && !view->negative) {
        return es_exactly(2 * (double)view->totals->edges);
    }
    return context->second_pass ? es_second_pass_moment(context->second_pass, power)
                                : one_pass_moment(context->degrees, power, view->negative);
}

/* The moment density: how many times its fair share of the sum one draw in proportion to degree can
 * bring. That is at the largest degree, and for a power below 1 at the least. */
static json_t *density_json(const es_estimator_context *context, double power, es_figure sum) {
    const es_figure extreme = es_second_pass_extreme_degree(context->second_pass, power > 1);
    const double total = 2 * (double)context->view.totals->edges;
    const double bounds[] = {pow(extreme.low, power - 1), pow(extreme.high, power - 1)};
    const double value = total * pow(extreme.value, power - 1) / sum.value;
    if (!(sum.low > 0 && extreme.value > 0)) {
        return json_null();
    }
    return es_figure_json((es_figure){value, total * fmin(bounds[0], bounds[1]) / sum.high,
                                      total * fmax(bounds[0], bounds[1]) / sum.low,
                                      sum.exact && (extreme.exact || power == 1)});
}

static json_t *sums_json(es_estimator_context *context) {
    const es_numbers *powers = &context->options->powers;
    json_t *sums = json_array();
    for (size_t i = 0; i < powers->count; i++) {
        char name[64];
        snprintf(name, sizeof name, "the sum of degree^%g", powers->values[i]);
        const es_figure sum = moment(context, powers->values[i]);
        json_t *json =
            es_with_canonical(context, es_figure_json(sum), sum, context->view.vertex_rate, name);
        json = json_pack("{so so}", "t", es_json_number(powers->values[i]), "sum", json);
        if (context->second_pass) {
            json = es_json_with(json, "density", density_json(context, powers->values[i], sum));
        }
        sums = es_json_append(sums, json);
    }
    return sums;
}

static json_t *norm_json(es_estimator_context *context, es_figure squares) {
    const double coverage = context->view.vertex_rate;
    const es_figure norm = {sqrt(squares.value), sqrt(squares.low), sqrt(squares.high),
                            squares.exact};
    json_t *json = es_with_canonical(context, es_figure_json(norm), norm, coverage, "the L2 norm");
    return es_with_promised(context, json, norm, coverage);
}

static json_t *derived_json(double value, double margin, double least, bool exact) {
    value = fmax(least, value);
    return es_figure_json((es_figure){value, fmax(least, value - margin), value + margin, exact});
}

json_t *es_estimate_moments(es_estimator_context *context) {
    if (!context->second_pass && !es_total_degrees(context)) {
        return NULL;
    }
    const es_figure count = es_vertex_count(context);
    const es_figure total = moment(context, 1);
    const es_figure squares = moment(context, 2);
    json_t *moments = es_json_with(json_object(), "sums", sums_json(context));
    moments = es_json_with(moments, "l2_norm", norm_json(context, squares));
    if (count.value == 0) {
        es_note(context, "No vertex is sampled, so there is no mean or variance of degree.");
        return es_json_with(es_json_with(moments, "mean", json_null()), "variance", json_null());
    }
    /* Each error is carried through to first order. */
    const double mean = total.value / count.value;
    const double mean_square = squares.value / count.value;
    const double count_error = es_half_width(count) / count.value;
    const double total_error = es_half_width(total) / count.value;
    const double variance_margin =
        hypot(hypot(es_half_width(squares) / count.value, 2 * mean * total_error),
              (mean_square - (2 * mean * mean)) * count_error);
    moments =
        es_json_with(moments, "mean",
                     derived_json(mean, hypot(mean * count_error, total_error), 1, count.exact));
    return es_json_with(moments, "variance",
                        derived_json(mean_square - (mean * mean), variance_margin, 0, count.exact));
}
