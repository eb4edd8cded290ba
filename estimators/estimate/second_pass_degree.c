/* The degree curve and the hubs after two passes. From the threshold up, both are exact. */
#include "estimate/estimators.h"

#include "estimate/ccdh.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The counts of vertices of at least each degree below the threshold are sums of these. */
typedef struct term {
    int64_t degree;
    es_census_sum sum;
} term;

typedef struct ranking {
    const es_census *census;
    es_direction direction;
    term *terms; /* by falling degree; each with the sums of those before it */
    size_t term_count;
    es_heavy *hubs; /* all that reach the threshold, by falling degree */
    size_t hub_count;
} ranking;

static void add_link(ranking *ranks, const es_link *link) {
    const double unkept = 1 - ranks->census->pair_rate;
    int64_t least = INT64_MAX;
    double product = 2 * unkept;
    for (size_t side = 0; side < 2; side++) {
        const es_census_vertex *end = &ranks->census->ends[link->ends[side]];
        const int64_t degree = es_degree_in(end->counts, ranks->direction);
        const double weight = es_link_weight(link) * end->weight;
        if (weight > 0) {
            ranks->terms[ranks->term_count++] =
                (term){degree, {0, weight, unkept * weight * weight}};
        }
        least = degree < least ? degree : least;
        product *= weight;
    }
    /* Both ends come and go with their pair. */
    if (product > 0) {
        ranks->terms[ranks->term_count++] = (term){least, {.variance = product}};
    }
}

static void add_vertices(ranking *ranks) {
    const es_census *census = ranks->census;
    for (size_t i = 0; i < census->vertex_count; i++) {
        const es_census_vertex *vertex = &census->vertices[i];
        const int64_t degree = es_degree_in(vertex->counts, ranks->direction);
        const double variance = (1 - census->vertex_rate) * vertex->weight * vertex->weight;
        ranks->terms[ranks->term_count++] = i < census->sure_count
                                                ? (term){degree, {.sure = 1}}
                                                : (term){degree, {0, vertex->weight, variance}};
        if (i < census->sure_count && degree >= census->recount->threshold) {
            ranks->hubs[ranks->hub_count++] = (es_heavy){degree, vertex->key, 1, true, true};
        }
    }
}

/* Falling, by a stable sort, so that the sums come out the same on every machine. */
static bool accumulate(ranking *ranks) {
    term *terms = ranks->terms;
    for (size_t i = 0; i < ranks->term_count; i++) {
        terms[i].degree = -terms[i].degree;
    }
    if (!es_sort_records(terms, ranks->term_count, sizeof *terms / sizeof(int64_t), 0, NULL)) {
        return false;
    }
    es_census_sum sum = {0};
    for (size_t i = 0; i < ranks->term_count; i++) {
        sum.sure += terms[i].sum.sure;
        sum.sampled += terms[i].sum.sampled;
        sum.variance += terms[i].sum.variance;
        terms[i] = (term){-terms[i].degree, sum};
    }
    return true;
}

static es_figure count_at(const void *context, int64_t degree) {
    const ranking *ranks = context;
    size_t reaching = 0;
    for (size_t beyond = ranks->term_count; reaching < beyond;) {
        const size_t middle = reaching + ((beyond - reaching) / 2);
        if (ranks->terms[middle].degree >= degree) {
            reaching = middle + 1;
        } else {
            beyond = middle;
        }
    }
    const bool sure = degree >= ranks->census->recount->threshold;
    return es_census_figure(reaching ? ranks->terms[reaching - 1].sum : (es_census_sum){0},
                            sure ? 0 : es_census_unit(ranks->census, (double)degree));
}

static es_figure largest_degree(const ranking *ranks) {
    const double seen = ranks->term_count ? (double)ranks->terms[0].degree : 0;
    const double unseen = (double)ranks->census->recount->threshold - 1;
    return (es_figure){seen, seen, fmax(seen, unseen), seen >= unseen};
}

static json_t *hubs_json(es_inquiry *inquiry, const ranking *ranks, const char *kind) {
    const es_recount *recount = ranks->census->recount;
    json_t *hubs = json_array();
    for (size_t rank = 0; rank < ranks->hub_count && rank < inquiry->options->hubs; rank++) {
        const es_heavy *hub = &ranks->hubs[rank];
        hubs = es_json_append(hubs, json_pack("{so so}", "vertex",
                                              es_vertex_json(&recount->labels, hub->key), "degree",
                                              es_count_json(es_exactly((double)hub->degree))));
    }
    if (ranks->hub_count < inquiry->options->hubs && recount->threshold > 1) {
        es_note(inquiry,
                "The second pass is sure to find only a vertex whose %s is at least %" PRId64
                ", so %s hubs are listed. A larger sketch resolves more.",
                kind, recount->threshold, ranks->hub_count ? "fewer" : "no");
    }
    return hubs;
}

json_t *es_census_degree_json(es_inquiry *inquiry, es_direction direction, const char *kind) {
    const es_census *census = inquiry->census;
    ranking ranks = {
        census,
        direction,
        .terms =
            es_allocate(census->vertex_count + (3 * census->graph->link_count), sizeof(term), NULL),
        .hubs = es_allocate(census->sure_count, sizeof(es_heavy), NULL),
    };
    json_t *json = NULL;
    if (ranks.terms && ranks.hubs) {
        add_vertices(&ranks);
        for (size_t i = 0; i < census->graph->link_count; i++) {
            add_link(&ranks, &census->graph->links[i]);
        }
        es_sort_heavy(ranks.hubs, ranks.hub_count);
    }
    if (ranks.terms && ranks.hubs && accumulate(&ranks)) {
        const es_curve curve = {count_at, &ranks, largest_degree(&ranks)};
        json = es_json_with(es_curve_json(&curve), "hubs", hubs_json(inquiry, &ranks, kind));
    }
    free(ranks.terms);
    free(ranks.hubs);
    return json;
}
