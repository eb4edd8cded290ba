/* The degree curve and the hubs after two passes. From the threshold up, both are exact. Below it,
 * a count is the sum of the weights that second_pass.c gives (Bishnu, Chanda and Mishra, section
 * 5). */
#include "estimate/estimators.h"

#include "estimate/ccdh.h"

#include <inttypes.h>
#include <stdlib.h>

/* The counts of vertices of at least each degree below the threshold are sums of these. */
typedef struct term {
    int64_t degree;
    es_weighted_sum sum;
} term;

typedef struct tail_sums {
    const es_second_pass *second_pass;
    es_direction direction;
    term *terms; /* by falling degree; each with the sums of those before it */
    size_t term_count;
    es_heavy_hitter *hubs; /* all that reach the threshold, by falling degree */
    size_t hub_count;
} tail_sums;

static void add_link(tail_sums *sums, const es_link *link) {
    const double drop_rate = 1 - sums->second_pass->pair_rate;
    int64_t least = INT64_MAX;
    double product = 2 * drop_rate;
    for (size_t side = 0; side < 2; side++) {
        const es_weighted_vertex *end = &sums->second_pass->ends[link->ends[side]];
        const int64_t degree = es_degree_in(end->counts, sums->direction);
        const double weight = es_link_weight(link) * end->weight;
        if (weight > 0) {
            sums->terms[sums->term_count++] =
                (term){degree, {0, weight, drop_rate * weight * weight}};
        }
        least = degree < least ? degree : least;
        product *= weight;
    }
    /* Both ends come and go with their pair. */
    if (product > 0) {
        sums->terms[sums->term_count++] = (term){least, {.variance = product}};
    }
}

static void add_vertices(tail_sums *sums) {
    const es_second_pass *second_pass = sums->second_pass;
    for (size_t i = 0; i < second_pass->vertex_count; i++) {
        const es_weighted_vertex *vertex = &second_pass->vertices[i];
        const int64_t degree = es_degree_in(vertex->counts, sums->direction);
        const double variance = (1 - second_pass->vertex_rate) * vertex->weight * vertex->weight;
        sums->terms[sums->term_count++] = i < second_pass->certain_count
                                              ? (term){degree, {.certain = 1}}
                                              : (term){degree, {0, vertex->weight, variance}};
        if (i < second_pass->certain_count && degree >= second_pass->recount->threshold) {
            sums->hubs[sums->hub_count++] = (es_heavy_hitter){degree, vertex->key, 1, true, true};
        }
    }
}

/* Falling, by a stable sort, so that the sums come out the same on every machine. */
static bool accumulate(tail_sums *sums) {
    term *terms = sums->terms;
    for (size_t i = 0; i < sums->term_count; i++) {
        terms[i].degree = -terms[i].degree;
    }
    if (!es_sort_records(terms, sums->term_count, sizeof *terms / sizeof(int64_t), 0, NULL)) {
        return false;
    }
    es_weighted_sum sum = {0};
    for (size_t i = 0; i < sums->term_count; i++) {
        sum.certain += terms[i].sum.certain;
        sum.sampled += terms[i].sum.sampled;
        sum.variance += terms[i].sum.variance;
        terms[i] = (term){-terms[i].degree, sum};
    }
    return true;
}

static es_figure count_at(const void *context, int64_t degree) {
    const tail_sums *sums = context;
    size_t reaching = 0;
    for (size_t beyond = sums->term_count; reaching < beyond;) {
        const size_t middle = reaching + ((beyond - reaching) / 2);
        if (sums->terms[middle].degree >= degree) {
            reaching = middle + 1;
        } else {
            beyond = middle;
        }
    }
    const bool certain = degree >= sums->second_pass->recount->threshold;
    return es_weighted_sum_figure(
        reaching ? sums->terms[reaching - 1].sum : (es_weighted_sum){0},
        certain ? 0 : es_second_pass_unit_variance(sums->second_pass, (double)degree));
}

static json_t *hubs_json(es_estimator_context *context, const tail_sums *sums, const char *kind) {
    const es_recount *recount = sums->second_pass->recount;
    json_t *hubs = json_array();
    for (size_t rank = 0; rank < sums->hub_count && rank < context->options->hubs; rank++) {
        const es_heavy_hitter *hub = &sums->hubs[rank];
        hubs = es_json_append(hubs, json_pack("{so so}", "vertex",
                                              es_vertex_json(&recount->labels, hub->key), "degree",
                                              es_count_json(es_exactly((double)hub->degree))));
    }
    if (sums->hub_count < context->options->hubs && recount->threshold > 1) {
        es_note(context,
                "The second pass is sure to find only a vertex whose %s is at least %" PRId64
                ", so %s hubs are listed. A larger sketch resolves more.",
                kind, recount->threshold, sums->hub_count ? "fewer" : "no");
    }
    return hubs;
}

json_t *es_second_pass_degree_json(es_estimator_context *context, es_direction direction,
                                   const char *kind) {
    const es_second_pass *second_pass = context->second_pass;
    tail_sums sums = {
        second_pass,
        direction,
        .terms = es_allocate(second_pass->vertex_count + (3 * second_pass->graph->link_count),
                             sizeof(term), NULL),
        .hubs = es_allocate(second_pass->certain_count, sizeof(es_heavy_hitter), NULL),
    };
    json_t *json = NULL;
    if (sums.terms && sums.hubs) {
        add_vertices(&sums);
        for (size_t i = 0; i < second_pass->graph->link_count; i++) {
            add_link(&sums, &second_pass->graph->links[i]);
        }
    }
    if (sums.terms && sums.hubs && es_sort_heavy_hitters(sums.hubs, sums.hub_count) &&
        accumulate(&sums)) {
        const double seen = sums.term_count ? (double)sums.terms[0].degree : 0;
        const es_ccdh curve = {count_at, &sums, es_second_pass_largest_degree(second_pass, seen)};
        json = es_json_with(es_ccdh_json(&curve), "hubs", hubs_json(context, &sums, kind));
    }
    free(sums.terms);
    free(sums.hubs);
    return json;
}
