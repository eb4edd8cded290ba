#include "estimate/second_pass.h"

#include "base/hash.h"
#include "base/sort.h"
#include "sketch/sketch.h"

#include <math.h>
#include <stdlib.h>

/* The second pass: choosing whom to count, and counting. estimate/census.h has the method. */

/* About one vertex is sure to be counted for so many bytes of the sketch's size. */
enum { BYTES_PER_SURE_VERTEX = 32 };

static int64_t load_of(const es_degree_counters *counters, size_t bucket) {
    const int64_t counts[] = {es_cell(&counters->cells, 2 * bucket),
                              es_cell(&counters->cells, (2 * bucket) + 1)};
    return es_degree_in(counts, ES_TOTAL);
}

/* A vertex's buckets each hold at least its degree. The sampled vertices show how high a threshold
 * it takes for few enough to pass in all rows. */
static bool choose_threshold(es_recount *recount, const es_evidence *evidence, es_error *error) {
    const es_entries *sampled = &evidence->vertices;
    es_sorted readings = {es_allocate(sampled->count, sizeof(int64_t), error), sampled->count};
    for (size_t i = 0; readings.values && i < sampled->count; i++) {
        size_t buckets[ES_COUNTER_ROWS];
        es_counters_buckets(recount->counters, sampled->items[i].key[0], buckets);
        readings.values[i] = INT64_MAX;
        for (size_t row = 0; row < ES_COUNTER_ROWS; row++) {
            const int64_t load = load_of(recount->counters, buckets[row]);
            readings.values[i] = load < readings.values[i] ? load : readings.values[i];
        }
    }
    const bool done = readings.values && es_sort(&readings, error);
    const double room = (double)recount->sketch->settings.sketch_bytes / BYTES_PER_SURE_VERTEX;
    const int64_t first_out =
        done ? es_largest(&readings, (size_t)(room * evidence->vertex_rate) + 1) : 0;
    recount->threshold = evidence->vertex_rate >= 1 || first_out < 0 ? 1 : first_out + 1;
    free(readings.values);
    return done;
}

static bool choose_vertices(es_recount *recount, const es_evidence *evidence, es_error *error) {
    const size_t buckets = recount->counters->cells.count / 2;
    recount->full = es_allocate(buckets, 1, error);
    if (!recount->full || !choose_threshold(recount, evidence, error)) {
        return false;
    }
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        recount->full[bucket] = load_of(recount->counters, bucket) >= recount->threshold;
    }
    for (size_t i = 0; i < evidence->ends.count; i++) {
        int64_t *mark = es_table_claim(&recount->ends, evidence->ends.items[i].key, error);
        if (!mark) {
            return false;
        }
        mark[0] = 1;
    }
    return true;
}

es_recount *es_recount_new(const es_sketch *sketch, es_error *error) {
    if (!es_sketch_check(sketch, error)) {
        return NULL;
    }
    if (!sketch->parts[ES_PART_DEGREE_COUNTERS]) {
        es_fail(
            error, ES_ERROR_ARGUMENT,
            "a second pass serves the estimators degree, moments and dicut, and none is chosen");
        return NULL;
    }
    es_recount *recount = es_allocate(1, sizeof *recount, error);
    if (!recount) {
        return NULL;
    }
    *recount = (es_recount){sketch, sketch->parts[ES_PART_DEGREE_COUNTERS]};
    es_table_init(&recount->ends, 1);
    es_table_init(&recount->counts, 1);
    es_labels_init(&recount->labels);
    es_evidence evidence;
    const bool done = (es_evidence_gather(&evidence, sketch->parts) || es_fail_memory(error)) &&
                      choose_vertices(recount, &evidence, error);
    es_evidence_release(&evidence);
    if (!done) {
        es_recount_free(recount);
        return NULL;
    }
    return recount;
}

void es_recount_free(es_recount *recount) {
    if (recount) {
        es_table_release(&recount->ends);
        es_table_release(&recount->counts);
        es_labels_release(&recount->labels);
        free(recount->full);
        free(recount);
    }
}

static bool count_end(es_recount *recount, const es_run *run, size_t edge, size_t end,
                      es_error *error) {
    const int64_t key = run->key[end][edge];
    if (!run->delta[edge] ||
        !(es_recount_is_sure_of(recount, key) || es_table_find(&recount->ends, &key))) {
        return true;
    }
    int64_t *counts = es_table_claim(&recount->counts, &key, error);
    if (!counts) {
        return false;
    }
    if (__builtin_add_overflow(counts[end], run->delta[edge], &counts[end])) {
        return es_fail_overflow(error);
    }
    if (!counts[ES_OUT] && !counts[ES_IN]) {
        es_table_remove(&recount->counts, counts);
        return true;
    }
    if (!es_key_is_text(key) || es_degree_in(counts, ES_TOTAL) < recount->threshold ||
        es_labels_find(&recount->labels, key).text) {
        return true;
    }
    es_label labels[2];
    es_batch_labels(run->batch, run->event[edge], labels);
    return es_labels_refer(&recount->labels, key, labels[end], error);
}

bool es_recount_update(es_recount *recount, const es_batch *batch, es_error *error) {
    if (recount->spoiled) {
        return es_fail(error, ES_ERROR_ARGUMENT, "the recount is unusable since an update failed");
    }
    es_run run;
    for (size_t start = 0; start < batch->size && !recount->spoiled; start += ES_RUN_EDGES) {
        es_run_fill(&run, recount->sketch, batch, start);
        recount->spoiled = !es_totals_type.update(&recount->totals, &run, error);
        for (size_t i = 0; i < 2 * run.count && !recount->spoiled; i++) {
            recount->spoiled = !count_end(recount, &run, i / 2, i % 2, error);
        }
    }
    return !recount->spoiled;
}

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
