/* The second pass: choosing whom to count, and counting. estimate/census.h has the method. */
#include "base/hash.h"
#include "base/sort.h"
#include "estimate/second_pass.h"
#include "sketch/sketch.h"

#include <stdlib.h>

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
