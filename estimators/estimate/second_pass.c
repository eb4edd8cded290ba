#include "estimate/second_pass.h"

#include <math.h>
#include <stdlib.h>

bool es_recount_is_sure_of(const es_recount *recount, int64_t key) {
    if (recount->threshold == 1) {
        return true;
    }
    size_t buckets[ES_COUNTER_ROWS];
    es_counters_buckets(recount->counters, key, buckets);
    bool sure = true;
    for (size_t row = 0; sure && row < ES_COUNTER_ROWS; row++) {
        sure = recount->full[buckets[row]];
    }
    return sure;
}

static double degree_of(const int64_t counts[2]) {
    return (double)es_degree_in(counts, ES_TOTAL);
}

/* The vertex sample's part in the mixture. Any share gives the right mean. */
static double vertex_share(const es_census *census, double degree) {
    const double by_vertex = (1 - census->vertex_rate) / census->vertex_rate;
    const double by_edges =
        (1 - census->pair_rate) / census->pair_rate * fmin(1, census->pair_edges / degree);
    return by_vertex > 0 ? by_edges / (by_vertex + by_edges) : 1;
}

double es_census_unit(const es_census *census, double degree) {
    return vertex_share(census, degree) * (1 - census->vertex_rate) / census->vertex_rate;
}

static double edges_per_pair(const es_graph *graph) {
    double edges = 0;
    double squares = 0;
    for (size_t i = 0; i < graph->link_count; i++) {
        edges += es_link_weight(&graph->links[i]);
        squares += pow(es_link_weight(&graph->links[i]), 2);
    }
    return edges > 0 ? squares / edges : INFINITY;
}

static void add_vertex(es_census *census, const es_entry *entry, double weight) {
    census->vertices[census->vertex_count++] =
        (es_census_vertex){entry->key[0], {entry->count[0], entry->count[1]}, weight};
}

static void list_vertices(es_census *census, const es_entries *counted, const es_entries *sampled) {
    for (size_t i = 0; i < counted->count; i++) {
        const es_entry *entry = &counted->items[i];
        census->negative |= entry->count[ES_OUT] < 0 || entry->count[ES_IN] < 0;
        if (es_recount_is_sure_of(census->recount, entry->key[0])) {
            add_vertex(census, entry, 1);
        }
    }
    census->sure_count = census->vertex_count;
    for (size_t i = 0; i < sampled->count; i++) {
        const es_entry *entry = &sampled->items[i];
        if (!es_recount_is_sure_of(census->recount, entry->key[0])) {
            add_vertex(census, entry,
                       vertex_share(census, degree_of(entry->count)) / census->vertex_rate);
        }
    }
}

static void list_ends(es_census *census, const es_entries *counted, const es_entries *ends) {
    for (size_t i = 0; i < ends->count; i++) {
        const es_entry *entry = es_entries_find(counted, ends->items[i].key[0]);
        if (!entry) {
            census->negative = true;
            continue;
        }
        const double degree = fmax(1, degree_of(entry->count));
        const double share = es_recount_is_sure_of(census->recount, entry->key[0])
                                 ? 0
                                 : 1 - vertex_share(census, degree);
        census->ends[i] = (es_census_vertex){entry->key[0],
                                             {entry->count[0], entry->count[1]},
                                             share / (census->pair_rate * degree)};
    }
}

es_census *es_census_take(const es_recount *recount, const es_evidence *evidence,
                          const es_graph *graph) {
    es_census *census = es_allocate(1, sizeof *census, NULL);
    es_entries counted = {0};
    if (!census || !es_table_sorted(&recount->counts, &counted, NULL)) {
        free(census);
        return NULL;
    }
    *census = (es_census){
        .recount = recount,
        .graph = graph,
        .vertices =
            es_allocate(counted.count + evidence->vertices.count, sizeof(es_census_vertex), NULL),
        .ends = es_allocate(evidence->ends.count, sizeof(es_census_vertex), NULL),
        .vertex_rate = evidence->vertex_rate,
        .pair_rate = evidence->pair_rate,
        .pair_edges = edges_per_pair(graph),
        .negative = evidence->negative,
    };
    if (census->vertices && census->ends) {
        list_vertices(census, &counted, &evidence->vertices);
        list_ends(census, &counted, &evidence->ends);
    } else {
        es_census_free(census);
        census = NULL;
    }
    free(counted.items);
    return census;
}

void es_census_free(es_census *census) {
    if (census) {
        free(census->vertices);
        free(census->ends);
        free(census);
    }
}

es_census_sum es_census_add_up(const es_census *census, es_vertex_function *function,
                               double parameter) {
    es_census_sum sum = {0};
    for (size_t i = 0; i < census->vertex_count; i++) {
        const es_census_vertex *vertex = &census->vertices[i];
        const double term = vertex->weight * function(vertex->counts, parameter);
        if (i < census->sure_count) {
            sum.sure += term;
        } else {
            sum.sampled += term;
            sum.variance += (1 - census->vertex_rate) * term * term;
        }
    }
    for (size_t i = 0; i < census->graph->link_count; i++) {
        const es_link *link = &census->graph->links[i];
        double term = 0;
        for (size_t side = 0; side < 2; side++) {
            const es_census_vertex *end = &census->ends[link->ends[side]];
            term += es_link_weight(link) * end->weight * function(end->counts, parameter);
        }
        sum.sampled += term;
        sum.variance += (1 - census->pair_rate) * term * term;
    }
    return sum;
}

/* A score interval, as for any count from a sample, so that it stays honest where few were seen. */
es_figure es_census_figure(es_census_sum sum, double unit) {
    const double value = sum.sure + sum.sampled;
    const double pull = ES_Z95 * ES_Z95 * unit / 2;
    const double reach = sqrt((ES_Z95 * ES_Z95 * sum.variance) + (pull * pull));
    return (es_figure){value, fmax(sum.sure, value + pull - reach), value + pull + reach,
                       reach == 0};
}

static double power_of(const int64_t counts[2], double power) {
    return pow(degree_of(counts), power);
}

es_figure es_census_moment(const es_census *census, double power) {
    /* The largest vertex that can have been missed. */
    const double degree = (double)census->recount->threshold - 1;
    return es_census_figure(
        es_census_add_up(census, power_of, power),
        degree > 0 ? es_census_unit(census, power > 0 ? degree : 1) * pow(degree, power) : 0);
}

es_figure es_census_extreme(const es_census *census, bool largest) {
    double seen = 0;
    for (size_t i = 0; i < census->vertex_count; i++) {
        const double degree = degree_of(census->vertices[i].counts);
        seen = i == 0 || (degree > seen) == largest ? degree : seen;
    }
    const double unseen = (double)census->recount->threshold - 1;
    const double low = largest || unseen == 0 ? seen : 1;
    const double high = largest ? fmax(seen, unseen) : seen;
    return (es_figure){seen, low, high, low == high};
}
