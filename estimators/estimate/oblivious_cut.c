/* Estimates the value of an oblivious cut (Feige and Jozeph, as Saxena, Singer, Sudan and Velusamy
 * use them in section 1.5).
 *
 * Write a vertex's chance as (1 + s) / 2, with s from -1 to 1. An edge from u to v is then cut with
 * the chance (1 + s_u - s_v - s_u s_v) / 4. Summed over edges, the middle terms are the sum over
 * vertices of (out - in) s, which needs no edges and is known well. Only the last term needs the
 * sampled edges, and it varies far less than the whole. */
#include "estimate/oblivious_cut.h"

#include "base/huge_pages.h"

#include <math.h>
#include <stdlib.h>

static double side_of(double bias, double ramp) {
    return fabs(bias) >= ramp ? (bias > 0) - (bias < 0) : bias / ramp;
}

static double signed_imbalance(double imbalance, double degree, double ramp) {
    return degree > 0 ? imbalance * side_of(imbalance / degree, ramp) : 0;
}

typedef struct partial {
    double value;
    double variance;
} partial;

/* A vertex's term curves upwards around an imbalance of 0, so noise biases it. The bias is measured
 * by moving the imbalance one standard deviation each way. It is subtracted, and counted as an
 * error too. */
static partial heavy_term(const es_biases *biases, double ramp, double *degrees) {
    const double step = biases->imbalance_deviation;
    partial sum = {0};
    double noise_bias = 0;
    for (size_t i = 0; i < biases->vertex_count; i++) {
        const es_biased_vertex *vertex = &biases->vertices[i];
        if (!vertex->heavy) {
            continue;
        }
        const double term = signed_imbalance(vertex->imbalance, vertex->degree, ramp);
        *degrees += vertex->degree;
        sum.value += term;
        if (!vertex->exact) {
            const double up =
                signed_imbalance(vertex->imbalance + step, vertex->degree, ramp) - term;
            const double down =
                signed_imbalance(vertex->imbalance - step, vertex->degree, ramp) - term;
            noise_bias += (up + down) / 2;
            sum.variance += ((up * up) + (down * down)) / 2;
        }
    }
    return (partial){sum.value - noise_bias, sum.variance + (noise_bias * noise_bias / 2)};
}

static double second_pass_imbalance(const int64_t counts[2], double ramp) {
    const double out = (double)counts[ES_OUT];
    const double in = (double)counts[ES_IN];
    return signed_imbalance(out - in, out + in, ramp);
}

static partial second_pass_term(const es_biases *biases, double ramp) {
    const es_weighted_sum sum =
        es_second_pass_sum(biases->second_pass, second_pass_imbalance, ramp);
    const double missed = (double)biases->second_pass->recount->threshold - 1;
    const double unseen =
        missed > 0 ? missed * es_second_pass_unit_variance(biases->second_pass, missed) : 0;
    return (partial){(sum.certain + sum.sampled) / biases->edges,
                     (sum.variance + (unseen * unseen)) / (biases->edges * biases->edges)};
}

/* The sum of (out - in) s, divided by the edges. The light vertices have a known number of edges,
 * and the sampled ones give the ratio of their terms to their edges. The sampling error of each
 * goes to `effects`, where that is not NULL; else it is part of the variance. */
static partial vertex_term(const es_biases *biases, double ramp, double *effects) {
    if (biases->second_pass) {
        return second_pass_term(biases, ramp);
    }
    double heavy_degrees = 0;
    partial sum = heavy_term(biases, ramp, &heavy_degrees);
    const double rest = fmax(0, (2 * biases->edges) - heavy_degrees);
    double count = 0;
    double terms = 0;
    double degrees = 0;
    for (size_t i = 0; i < biases->vertex_count; i++) {
        const es_biased_vertex *vertex = &biases->vertices[i];
        count += !vertex->heavy;
        terms += vertex->heavy ? 0 : signed_imbalance(vertex->imbalance, vertex->degree, ramp);
        degrees += vertex->heavy ? 0 : vertex->degree;
    }
    const double ratio = degrees > 0 ? terms / degrees : 0.5;
    for (size_t i = 0; degrees > 0 && i < biases->vertex_count; i++) {
        const es_biased_vertex *vertex = &biases->vertices[i];
        const double effect = vertex->heavy
                                  ? 0
                                  : (signed_imbalance(vertex->imbalance, vertex->degree, ramp) -
                                     (ratio * vertex->degree)) *
                                        rest / degrees;
        if (effects) {
            effects[i] = effect / biases->edges;
        } else {
            sum.variance += (1 - biases->vertex_rate) * effect * effect;
        }
    }
    /* One more vertex, unlike all that were sampled, keeps a uniform sample from seeming certain.
     */
    sum.variance += (1 - biases->vertex_rate) * pow(rest / (count + 1), 2);
    return (partial){(sum.value + (ratio * rest)) / biases->edges,
                     sum.variance / (biases->edges * biases->edges)};
}

es_cut_estimate es_total_bias(const es_biases *biases) {
    const partial sum = vertex_term(biases, 0, NULL);
    return (es_cut_estimate){sum.value / 2, sqrt(sum.variance) / 2, biases->keyless / 2};
}

static double agreement(const double *sides, const es_biased_pair *pair) {
    return sides[pair->ends[0]] * sides[pair->ends[1]];
}

/* The mean of s_u s_v over the edges. The pairs at one sampled vertex come and go together, so
 * their errors are gathered at that vertex, in `effects`. */
static partial edge_term(const es_biases *biases, const double *sides, double *effects) {
    double means[ES_EDGE_KINDS] = {0};
    for (size_t i = 0; i < biases->pair_count; i++) {
        const es_biased_pair *pair = &biases->pairs[i];
        means[pair->kind] += (pair->edges[0] + pair->edges[1]) * agreement(sides, pair) /
                             biases->kinds[pair->kind].sampled;
    }
    /* What a pair's own chance adds, beyond what is counted at its light ends. */
    const double drop_rate = 1 - biases->pair_rate;
    const double own[] = {drop_rate, drop_rate * biases->vertex_rate,
                          -pow(1 - biases->induced_rate, 2)};
    partial sum = {0};
    for (size_t i = 0; i < biases->pair_count; i++) {
        const es_biased_pair *pair = &biases->pairs[i];
        const double effect = (pair->edges[0] + pair->edges[1]) * es_pair_weight(biases, pair) *
                              (agreement(sides, pair) - means[pair->kind]);
        sum.variance += own[pair->kind] * effect * effect;
        for (size_t end = 0; end < 2; end++) {
            effects[pair->ends[end]] += biases->vertices[pair->ends[end]].heavy ? 0 : effect;
        }
    }
    for (size_t kind = 0; kind < ES_EDGE_KINDS; kind++) {
        sum.value += biases->kinds[kind].share * means[kind];
    }
    for (size_t kind = 0; kind < ES_EDGE_KINDS; kind++) {
        const es_edge_kind *of = &biases->kinds[kind];
        sum.variance += drop_rate * ((of->squares * pow(means[kind] - sum.value, 2)) +
                                     pow(of->share / (of->pairs + 1), 2));
    }
    return sum;
}

bool es_oblivious_cut_value(const es_biases *biases, double ramp, es_cut_estimate *value) {
    double *effects = es_allocate_large(3 * biases->vertex_count, sizeof *effects, NULL);
    if (!effects) {
        return false;
    }
    double *edge_effects = effects + biases->vertex_count;
    double *sides = edge_effects + biases->vertex_count;
    for (size_t i = 0; i < biases->vertex_count; i++) {
        effects[i] = edge_effects[i] = 0;
        sides[i] = side_of(es_bias_of(&biases->vertices[i]), ramp);
    }
    const partial vertices = vertex_term(biases, ramp, effects);
    const partial edges = edge_term(biases, sides, edge_effects);
    /* The induced sample has fewer vertices than the vertex sample, and so an error of its own. */
    double variance = vertices.variance + edges.variance;
    /* After a second pass both terms rest on the sampled pairs, and may err together. */
    variance += biases->second_pass ? 2 * sqrt(vertices.variance * edges.variance) : 0;
    for (size_t i = 0; i < biases->vertex_count; i++) {
        variance += (1 - biases->vertex_rate) * effects[i] * (effects[i] - (2 * edge_effects[i]));
        variance += (1 - biases->induced_rate) * edge_effects[i] * edge_effects[i];
    }
    free(effects);
    *value = (es_cut_estimate){(1 + vertices.value - edges.value) / 4, sqrt(fmax(0, variance)) / 4,
                               (biases->keyless + biases->unsampled) / 2};
    return true;
}
