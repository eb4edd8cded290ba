/* How many vertices have at least each degree, and which are the largest?
 *
 * Bishnu, Chanda and Mishra (section 4.1) read the head of this curve from sampled vertices and its
 * tail from sampled edges, and split at the h-index, which they take as known. Here the tail is
 * read from the degree counters, which are far more accurate for their bytes. In between, both are
 * used: the counters say which vertices look large, and the vertex sample says how often they are
 * right. The split falls where too few sampled vertices are left for that, so nothing has to be
 * known beforehand. */
#include "estimate/ccdh.h"
#include "estimate/estimators.h"
#include "statistics/calibration.h"

#include <inttypes.h>
#include <math.h>

static es_figure head_count(const es_degrees *degrees, int64_t degree) {
    const size_t sampled = es_count_at_least(&degrees->sampled, degree);
    const size_t sampled_estimates = es_count_at_least(&degrees->sampled_estimates, degree);
    const size_t confirmed = es_count_at_least(&degrees->confirmed, degree);
    /* At degree 1 the count is that of the summary. */
    if (degree == 1 || sampled_estimates < ES_MIN_VALIDATIONS ||
        2 * confirmed < sampled_estimates) {
        return es_scale_up(sampled, degrees->vertex_rate);
    }
    const size_t estimated = es_count_at_least(&degrees->estimates, degree);
    return es_figure_sum(es_wilson_count(estimated, sampled_estimates, confirmed),
                         es_scale_up(sampled - confirmed, degrees->vertex_rate));
}

typedef struct noise_effect {
    double excess;
    double variance;
} noise_effect;

/* On a falling curve, noise moves more vertices above a degree than below it. Adding the noise to
 * the estimates once more shows by how many, and how much that varies. Sampled vertices are exact,
 * and have no part in it. */
static noise_effect noise_effect_at(const es_degrees *degrees, int64_t degree) {
    const es_counter_noise *noise = &degrees->noise;
    const es_sorted_list *estimated = &degrees->estimates;
    const int64_t always_above = degree + noise->median - noise->loads.least;
    const int64_t rarely_above =
        degree + noise->median - es_noise_upper_quantile(noise, ES_NEGLIGIBLE_NOISE);
    noise_effect result = {0};
    for (size_t rank = es_count_at_least(estimated, always_above) + 1;
         rank <= estimated->count && es_kth_largest(estimated, rank) >= rarely_above;) {
        const int64_t estimate = es_kth_largest(estimated, rank);
        const size_t next = es_count_at_least(estimated, estimate) + 1;
        const double count = (double)(next - rank) * (1 - degrees->vertex_rate);
        const double chance = es_noise_tail_probability(noise, degree + noise->median - estimate);
        result.excess += count * (chance - (estimate >= degree));
        result.variance += count * chance * (1 - chance);
        rank = next;
    }
    return result;
}

static double count_heavy(const es_degrees *degrees, int64_t least) {
    size_t count = 0;
    while (count < degrees->heavy_count && degrees->heavy[count].degree >= least) {
        count++;
    }
    return (double)count;
}

/* How many of the heavy vertices reach the degree. Where they are few, each has its own interval.
 */
static es_figure found_count(const es_degrees *degrees, int64_t degree) {
    const es_counter_noise *noise = &degrees->noise;
    const double found = count_heavy(degrees, degree);
    if (found < ES_SMOOTH_COUNT) {
        return (es_figure){found, count_heavy(degrees, degree + noise->high - noise->median),
                           count_heavy(degrees, degree + noise->low - noise->median), false};
    }
    const noise_effect effect = noise_effect_at(degrees, degree);
    const double correction = fmin(effect.excess, found * ES_MAX_NOISE_CORRECTION);
    const double margin =
        (ES_Z95 * sqrt(effect.variance)) + fabs(effect.excess) - (fabs(correction) / 2);
    return (es_figure){found - correction, fmax(0, found - correction - margin),
                       found - correction + margin, false};
}

static es_figure tail_count(const es_degrees *degrees, int64_t degree) {
    double represented = 0;
    for (size_t i = 0; i < degrees->heavy_count && degrees->heavy[i].degree >= degree; i++) {
        represented += degrees->heavy[i].weight - 1;
    }
    /* Vertices can be missing: no more than the buckets have room for, nor than the vertex sample
     * would have noticed. */
    const size_t room = es_count_at_least(&degrees->residuals, degree + degrees->noise.low);
    const size_t non_candidates = es_count_at_least(&degrees->non_candidates, degree);
    const double missing =
        fmin((double)room, es_scale_up(non_candidates, degrees->vertex_rate).high);
    const es_figure found = found_count(degrees, degree);
    if (found.value < ES_SMOOTH_COUNT || non_candidates) {
        return (es_figure){found.value + fmin(represented, missing), found.low,
                           found.high + missing, false};
    }
    /* So many found vertices tell how many were missed. */
    const double missed = fmin(represented, missing);
    const double margin = ES_Z95 * sqrt(missed);
    return es_figure_sum(
        found, (es_figure){missed, fmax(0, missed - margin),
                           fmin(missing, missed + margin + (1 / degrees->vertex_rate)), false});
}

/* In a small sketch the sample can run out before the counters take over. Where the tail is still
 * thick at the far side of that gap, a straight line on log-log axes beats a few sampled vertices.
 */
static es_figure interpolate_gap(const es_degrees *degrees, int64_t degree, es_figure count) {
    const es_figure tail = tail_count(degrees, degrees->threshold);
    const int64_t start = es_kth_largest(&degrees->sampled, ES_SAMPLED_AT_GAP);
    if (start > 0 && degree > start &&
        tail.value - tail_count(degrees, 2 * degrees->threshold).value >= ES_DENSE_TAIL) {
        const double head = head_count(degrees, start).value;
        const double fraction =
            log((double)degree / (double)start) / log((double)degrees->threshold / (double)start);
        count.value = fmin(count.high, fmax(count.low, head * pow(tail.value / head, fraction)));
    }
    return (es_figure){fmax(count.value, tail.value), fmax(count.low, tail.low),
                       fmax(count.high, tail.high), false};
}

static es_figure count_at(const void *context, int64_t degree) {
    const es_degrees *degrees = context;
    const bool sample_suffices =
        degree <= es_kth_largest(&degrees->sampled, ES_SAMPLED_AT_SPLIT) ||
        degree <= es_kth_largest(&degrees->non_candidates, ES_NON_CANDIDATES_AT_SPLIT);
    if (degrees->vertex_rate >= 1 || sample_suffices || degree == 1) {
        return head_count(degrees, degree);
    }
    return degree >= degrees->threshold
               ? tail_count(degrees, degree)
               : interpolate_gap(degrees, degree, head_count(degrees, degree));
}

/* A heavy hitter's degree. It has the highest estimate among `near_ties` that are about equal, and
 * so probably more than its share of noise. */
static es_figure heavy_degree(const es_degrees *degrees, const es_heavy_hitter *heavy,
                              double near_ties) {
    if (heavy->exact) {
        return es_exactly((double)heavy->degree);
    }
    const es_counter_noise *noise = &degrees->noise;
    const int64_t load = heavy->degree + noise->median;
    return (es_figure){
        (double)heavy->degree,
        fmax(1, (double)(load - es_noise_upper_quantile(noise, noise->above_high / near_ties))),
        (double)(load - noise->low),
        false,
    };
}

static size_t count_near_ties(const es_degrees *degrees, size_t rank) {
    const es_counter_noise *noise = &degrees->noise;
    const int64_t spread =
        es_noise_upper_quantile(noise, noise->above_high / (double)degrees->heavy_count) -
        noise->low;
    size_t end = rank + 1;
    while (end < degrees->heavy_count &&
           degrees->heavy[end].degree >= degrees->heavy[rank].degree - spread) {
        end++;
    }
    return end - rank;
}

static es_figure ranked_degree(const es_degrees *degrees, size_t rank) {
    const es_heavy_hitter *heavy = &degrees->heavy[rank];
    return heavy_degree(degrees, heavy, heavy->exact ? 1 : (double)count_near_ties(degrees, rank));
}

static es_figure largest_degree(const es_degrees *degrees, const es_sketch_view *view) {
    const double sampled = fmax(0, (double)es_kth_largest(&degrees->sampled, 1));
    if (degrees->vertex_rate >= 1) {
        return es_exactly(sampled);
    }
    /* No vertex that was missed can be larger than the fullest bucket. */
    const int64_t missed = es_kth_largest(&degrees->residuals, 1) - degrees->noise.low;
    es_figure largest = {sampled, sampled, fmax(sampled, (double)missed), false};
    for (size_t rank = 0; rank < degrees->heavy_count; rank++) {
        if (!degrees->heavy[rank].exact) {
            const es_figure estimated = ranked_degree(degrees, rank);
            largest =
                (es_figure){fmax(largest.value, estimated.value), fmax(largest.low, estimated.low),
                            fmax(largest.high, estimated.high), false};
            break;
        }
    }
    if (!view->negative) {
        const double edges = (double)view->totals->edges;
        largest = (es_figure){fmin(largest.value, edges), fmin(largest.low, edges),
                              fmin(largest.high, edges), false};
    }
    return largest;
}

static json_t *hubs_json(es_estimator_context *context, const es_degrees *degrees, double largest,
                         const char *kind) {
    json_t *hubs = json_array();
    size_t unnamed = 0;
    size_t rank = 0;
    for (; rank < degrees->heavy_count && rank < context->options->hubs; rank++) {
        const es_heavy_hitter *heavy = &degrees->heavy[rank];
        es_figure degree = ranked_degree(degrees, rank);
        degree.value = fmin(degree.value, largest);
        hubs = es_json_append(
            hubs, es_hub_json(context, heavy->keyed ? &heavy->key : NULL, degree, &unnamed));
    }
    es_note_unnamed_hubs(context, unnamed, kind);
    if (rank < context->options->hubs && degrees->threshold > 1) {
        es_note(context,
                "Only a vertex whose %s is at least %" PRId64 " stands out of the sketch's noise, "
                "so %s hubs are listed. A larger sketch resolves more.",
                kind, degrees->threshold, rank ? "fewer" : "no");
    }
    return hubs;
}

static json_t *degrees_json(es_estimator_context *context, const es_degrees *degrees,
                            const char *kind) {
    if (!degrees) {
        return NULL;
    }
    const es_ccdh curve = {count_at, degrees, largest_degree(degrees, &context->view)};
    return es_json_with(es_ccdh_json(&curve), "hubs",
                        hubs_json(context, degrees, curve.largest.value, kind));
}

static json_t *direction_json(es_estimator_context *context, es_direction direction,
                              const char *kind) {
    if (context->second_pass) {
        return es_second_pass_degree_json(context, direction, kind);
    }
    if (direction == ES_TOTAL) {
        return degrees_json(context, es_total_degrees(context), kind);
    }
    es_degrees *degrees = es_degrees_estimate(&context->view, direction);
    json_t *json = degrees_json(context, degrees, kind);
    es_degrees_free(degrees);
    return json;
}

json_t *es_estimate_degree(es_estimator_context *context) {
    json_t *degree = direction_json(context, ES_TOTAL, "degree");
    degree = es_json_with(degree, "in", direction_json(context, ES_IN, "in-degree"));
    return es_json_with(degree, "out", direction_json(context, ES_OUT, "out-degree"));
}
