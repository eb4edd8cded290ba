/* How many vertices have at least each degree, and which are the largest?
 *
 * Bishnu, Chanda and Mishra read the head of this curve from sampled vertices and its tail from
 * sampled edges, and split at the h-index, which they take as known. Here the tail is read from the
 * degree counters, which are far sharper for their bytes. In the body the two meet: the counters
 * say which vertices look large, and the vertex sample says how often they are right. The split
 * falls where too few sampled vertices are left for that, so nothing has to be known beforehand. */
#include "estimate/estimators.h"
#include "estimate/ccdh.h"

#include <inttypes.h>
#include <math.h>

enum {
    CHECKS_TO_TRUST = 10,    /* sampled candidates that it takes to judge the readings */
    SAMPLED_AT_SPLIT = 40,   /* the head ends where the sample has fewer vertices than this left */
    OVERLOOKED_AT_SPLIT = 3, /* unless it still has this many that are no candidates */
    SAMPLED_AT_GAP = 8,
    DENSE_TAIL = 5,
    SMOOTH_COUNT = 20,
};

static es_figure head_count(const es_degrees *degrees, int64_t degree) {
    const size_t sampled = es_count_at_least(&degrees->sampled, degree);
    const size_t checked = es_count_at_least(&degrees->checked, degree);
    const size_t confirmed = es_count_at_least(&degrees->confirmed, degree);
    /* At degree 1 the count is that of the summary. */
    if (degree == 1 || checked < CHECKS_TO_TRUST || 2 * confirmed < checked) {
        return es_scale_up(sampled, degrees->vertex_rate);
    }
    const size_t read = es_count_at_least(&degrees->read, degree);
    return es_figure_sum(es_share_of(read, checked, confirmed),
                         es_scale_up(sampled - confirmed, degrees->vertex_rate));
}

typedef struct blur {
    double excess;
    double variance;
} blur;

/* Noise carries more vertices up a falling curve than down. Adding it to the readings once more
 * shows by how many, and how much that varies. Sampled vertices are not read, and have no part in
 * it. */
static blur blur_at(const es_degrees *degrees, int64_t degree) {
    const es_noise *noise = &degrees->noise;
    const es_sorted *read = &degrees->read;
    const int64_t surely = degree + noise->median - noise->loads.values[0];
    const int64_t hardly = degree + noise->median - es_noise_exceeded(noise, 1e-4);
    blur result = {0};
    for (size_t rank = es_count_at_least(read, surely) + 1;
         rank <= read->count && es_largest(read, rank) >= hardly;) {
        const int64_t reading = es_largest(read, rank);
        const size_t next = es_count_at_least(read, reading) + 1;
        const double count = (double)(next - rank) * (1 - degrees->vertex_rate);
        const double chance = es_noise_chance(noise, degree + noise->median - reading);
        result.excess += count * (chance - (reading >= degree));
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
    const es_noise *noise = &degrees->noise;
    const double found = count_heavy(degrees, degree);
    if (found < SMOOTH_COUNT) {
        return (es_figure){found, count_heavy(degrees, degree + noise->high - noise->median),
                           count_heavy(degrees, degree + noise->low - noise->median), false};
    }
    const blur blurred = blur_at(degrees, degree);
    const double correction = fmin(blurred.excess, found / 4);
    const double doubt =
        (ES_Z95 * sqrt(blurred.variance)) + fabs(blurred.excess) - (fabs(correction) / 2);
    return (es_figure){found - correction, fmax(0, found - correction - doubt),
                       found - correction + doubt, false};
}

static es_figure tail_count(const es_degrees *degrees, int64_t degree) {
    double stood_for = 0;
    for (size_t i = 0; i < degrees->heavy_count && degrees->heavy[i].degree >= degree; i++) {
        stood_for += degrees->heavy[i].weight - 1;
    }
    /* Vertices can be missing: no more than the buckets have room for, nor than the vertex sample
     * would have noticed. */
    const size_t room = es_count_at_least(&degrees->leftovers, degree + degrees->noise.low);
    const size_t overlooked = es_count_at_least(&degrees->overlooked, degree);
    const double missing = fmin((double)room, es_scale_up(overlooked, degrees->vertex_rate).high);
    const es_figure found = found_count(degrees, degree);
    if (found.value < SMOOTH_COUNT || overlooked) {
        return (es_figure){found.value + fmin(stood_for, missing), found.low, found.high + missing,
                           false};
    }
    /* So many found vertices tell how many were missed. */
    const double missed = fmin(stood_for, missing);
    const double doubt = ES_Z95 * sqrt(missed);
    return es_figure_sum(
        found, (es_figure){missed, fmax(0, missed - doubt),
                           fmin(missing, missed + doubt + (1 / degrees->vertex_rate)), false});
}

/* In a small sketch the sample can run out before the counters take over. Where the tail is still
 * thick at the far side of that gap, a straight line on log-log axes beats a few sampled vertices.
 */
static es_figure bridge_gap(const es_degrees *degrees, int64_t degree, es_figure count) {
    const es_figure tail = tail_count(degrees, degrees->threshold);
    const int64_t start = es_largest(&degrees->sampled, SAMPLED_AT_GAP);
    if (start > 0 && degree > start &&
        tail.value - tail_count(degrees, 2 * degrees->threshold).value >= DENSE_TAIL) {
        const double head = head_count(degrees, start).value;
        const double way =
            log((double)degree / (double)start) / log((double)degrees->threshold / (double)start);
        count.value = fmin(count.high, fmax(count.low, head * pow(tail.value / head, way)));
    }
    return (es_figure){fmax(count.value, tail.value), fmax(count.low, tail.low),
                       fmax(count.high, tail.high), false};
}

static es_figure count_at(const void *context, int64_t degree) {
    const es_degrees *degrees = context;
    const bool sample_is_rich = degree <= es_largest(&degrees->sampled, SAMPLED_AT_SPLIT) ||
                                degree <= es_largest(&degrees->overlooked, OVERLOOKED_AT_SPLIT);
    if (degrees->vertex_rate >= 1 || sample_is_rich || degree == 1) {
        return head_count(degrees, degree);
    }
    return degree >= degrees->threshold ? tail_count(degrees, degree)
                                        : bridge_gap(degrees, degree, head_count(degrees, degree));
}

/* A heavy vertex's degree, where it was picked as the highest reading among `rivals` that are about
 * equal, and so probably has more than its share of noise. */
static es_figure heavy_degree(const es_degrees *degrees, const es_heavy *heavy, double rivals) {
    if (heavy->exact) {
        return es_exactly((double)heavy->degree);
    }
    const es_noise *noise = &degrees->noise;
    const int64_t load = heavy->degree + noise->median;
    return (es_figure){
        (double)heavy->degree,
        fmax(1, (double)(load - es_noise_exceeded(noise, noise->above_high / rivals))),
        (double)(load - noise->low),
        false,
    };
}

static size_t count_rivals(const es_degrees *degrees, size_t rank) {
    const es_noise *noise = &degrees->noise;
    const int64_t reach =
        es_noise_exceeded(noise, noise->above_high / (double)degrees->heavy_count) - noise->low;
    size_t end = rank + 1;
    while (end < degrees->heavy_count &&
           degrees->heavy[end].degree >= degrees->heavy[rank].degree - reach) {
        end++;
    }
    return end - rank;
}

static es_figure ranked_degree(const es_degrees *degrees, size_t rank) {
    const es_heavy *heavy = &degrees->heavy[rank];
    return heavy_degree(degrees, heavy, heavy->exact ? 1 : (double)count_rivals(degrees, rank));
}

static es_figure largest_degree(const es_degrees *degrees, const es_evidence *evidence) {
    const double sampled = fmax(0, (double)es_largest(&degrees->sampled, 1));
    if (degrees->vertex_rate >= 1) {
        return es_exactly(sampled);
    }
    /* No vertex that was missed can be larger than the fullest bucket. */
    const int64_t missed = es_largest(&degrees->leftovers, 1) - degrees->noise.low;
    es_figure largest = {sampled, sampled, fmax(sampled, (double)missed), false};
    for (size_t rank = 0; rank < degrees->heavy_count; rank++) {
        if (!degrees->heavy[rank].exact) {
            const es_figure read = ranked_degree(degrees, rank);
            largest = (es_figure){fmax(largest.value, read.value), fmax(largest.low, read.low),
                                  fmax(largest.high, read.high), false};
            break;
        }
    }
    if (!evidence->negative) {
        const double edges = (double)evidence->totals->edges;
        largest = (es_figure){fmin(largest.value, edges), fmin(largest.low, edges),
                              fmin(largest.high, edges), false};
    }
    return largest;
}

static json_t *hubs_json(es_inquiry *inquiry, const es_degrees *degrees, double largest,
                         const char *kind) {
    json_t *hubs = json_array();
    size_t nameless = 0;
    size_t rank = 0;
    for (; rank < degrees->heavy_count && rank < inquiry->options->hubs; rank++) {
        const es_heavy *heavy = &degrees->heavy[rank];
        es_figure degree = ranked_degree(degrees, rank);
        degree.value = fmin(degree.value, largest);
        hubs = es_json_append(
            hubs, es_hub_json(inquiry, heavy->keyed ? &heavy->key : NULL, degree, &nameless));
    }
    es_note_nameless(inquiry, nameless, kind);
    if (rank < inquiry->options->hubs && degrees->threshold > 1) {
        es_note(inquiry,
                "Only a vertex whose %s is at least %" PRId64 " stands out of the sketch's noise, "
                "so %s hubs are listed. A larger sketch resolves more.",
                kind, degrees->threshold, rank ? "fewer" : "no");
    }
    return hubs;
}

static json_t *degrees_json(es_inquiry *inquiry, const es_degrees *degrees, const char *kind) {
    if (!degrees) {
        return NULL;
    }
    const es_curve curve = {count_at, degrees, largest_degree(degrees, &inquiry->evidence)};
    return es_json_with(es_curve_json(&curve), "hubs",
                        hubs_json(inquiry, degrees, curve.largest.value, kind));
}

static json_t *direction_json(es_inquiry *inquiry, es_direction direction, const char *kind) {
    if (inquiry->census) {
        return es_census_degree_json(inquiry, direction, kind);
    }
    if (direction == ES_TOTAL) {
        return degrees_json(inquiry, es_inquiry_degrees(inquiry), kind);
    }
    es_degrees *degrees = es_degrees_read(&inquiry->evidence, direction);
    json_t *json = degrees_json(inquiry, degrees, kind);
    es_degrees_free(degrees);
    return json;
}

json_t *es_estimate_degree(es_inquiry *inquiry) {
    json_t *degree = direction_json(inquiry, ES_TOTAL, "degree");
    degree = es_json_with(degree, "in", direction_json(inquiry, ES_IN, "in-degree"));
    return es_json_with(degree, "out", direction_json(inquiry, ES_OUT, "out-degree"));
}
