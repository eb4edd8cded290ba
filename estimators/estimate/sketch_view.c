#include "estimate/sketch_view.h"

#include "base/sort.h"

#include <stdlib.h>

/* Lists the vertices at the ends of the pairs, and notes which of them each end is. */
static bool list_ends(es_evidence *evidence) {
    const size_t count = 2 * evidence->pairs.count;
    int64_t(*ends)[2] = es_allocate(count, sizeof *ends, NULL);
    es_entries *sums = &evidence->ends;
    sums->items = es_allocate(count, sizeof *sums->items, NULL);
    evidence->end_numbers = es_allocate(count, sizeof *evidence->end_numbers, NULL);
    for (size_t i = 0; ends && i < count; i++) {
        ends[i][0] = evidence->pairs.items[i / 2].key[i % 2];
        ends[i][1] = (int64_t)i;
    }
    const bool done =
        ends && sums->items && evidence->end_numbers && es_sort_records(ends, count, 2, 0, NULL);
    for (size_t i = 0; done && i < count; i++) {
        sums->count += i == 0 || ends[i][0] != ends[i - 1][0];
        sums->items[sums->count - 1].key[0] = ends[i][0];
        evidence->end_numbers[ends[i][1]] = (uint32_t)(sums->count - 1);
    }
    free((void *)ends);
    return done;
}

/* With `degrees` an entry counts out- and in-edges, and else pairs and edges. */
static void sum_by_end(const es_evidence *evidence, bool degrees, es_entry *sums) {
    for (size_t i = 0; i < 2 * evidence->pairs.count; i++) {
        const int64_t *pair = evidence->pairs.items[i / 2].count;
        int64_t *sum = sums[evidence->end_numbers[i]].count;
        sum[0] = es_saturating_add(sum[0], degrees ? pair[i % 2] : 1);
        sum[1] =
            es_saturating_add(sum[1], degrees ? pair[1 - (i % 2)] : es_degree_in(pair, ES_TOTAL));
    }
}

/* For a pair sample that holds the whole graph. The ends must not have their counts yet. */
static bool vertices_from_pairs(es_evidence *evidence) {
    const es_entries *ends = &evidence->ends;
    evidence->vertices =
        (es_entries){es_allocate(ends->count, sizeof(es_entry), NULL), ends->count};
    if (evidence->vertices.items) {
        memcpy(evidence->vertices.items, ends->items, ends->count * sizeof(es_entry));
        sum_by_end(evidence, true, evidence->vertices.items);
    }
    return evidence->vertices.items != NULL;
}

static bool has_negative(const es_entries *entries) {
    for (size_t i = 0; i < entries->count; i++) {
        if (entries->items[i].count[0] < 0 || entries->items[i].count[1] < 0) {
            return true;
        }
    }
    return false;
}

static size_t count_positive(const es_entries *entries) {
    size_t count = 0;
    for (size_t i = 0; i < entries->count; i++) {
        count += es_degree_in(entries->items[i].count, ES_TOTAL) > 0;
    }
    return count;
}

bool es_evidence_gather(es_evidence *evidence, void *const *parts) {
    const es_sample *vertices = parts[ES_PART_VERTEX_SAMPLE];
    const es_sample *pairs = parts[ES_PART_PAIR_SAMPLE];
    const bool from_pairs = pairs->level == 0 && vertices->level > 0;
    *evidence = (es_evidence){
        .parts = parts,
        .totals = parts[ES_PART_TOTALS],
        .counters = parts[ES_PART_DEGREE_COUNTERS],
        .pair_sample = pairs,
        .vertex_rate = from_pairs ? 1 : es_sample_rate(vertices),
        .pair_rate = es_sample_rate(pairs),
    };
    if (!es_table_sorted(&pairs->table, &evidence->pairs, NULL) || !list_ends(evidence) ||
        !(from_pairs ? vertices_from_pairs(evidence)
                     : es_table_sorted(&vertices->table, &evidence->vertices, NULL))) {
        return false;
    }
    sum_by_end(evidence, false, evidence->ends.items);
    evidence->positive_vertices = count_positive(&evidence->vertices);
    evidence->positive_pairs = count_positive(&evidence->pairs);
    evidence->negative = evidence->totals->edges < 0 || evidence->totals->self_loops < 0 ||
                         has_negative(&evidence->pairs) || has_negative(&evidence->vertices);
    return true;
}

void es_evidence_release(es_evidence *evidence) {
    free(evidence->vertices.items);
    free(evidence->pairs.items);
    free(evidence->ends.items);
    free(evidence->end_numbers);
}

static int compare_key(const void *key, const void *entry) {
    const int64_t wanted = *(const int64_t *)key;
    const int64_t found = ((const es_entry *)entry)->key[0];
    return (wanted > found) - (wanted < found);
}

const es_entry *es_entries_find(const es_entries *entries, int64_t key) {
    return bsearch(&key, entries->items, entries->count, sizeof(es_entry), compare_key);
}

bool es_graph_build(es_graph *graph, const es_evidence *evidence) {
    const es_entries *ends = &evidence->ends;
    const es_entries *pairs = &evidence->pairs;
    *graph =
        (es_graph){ends->count, es_allocate(pairs->count, sizeof(es_link), NULL), pairs->count};
    for (size_t i = 0; graph->links && i < pairs->count; i++) {
        for (size_t end = 0; end < 2; end++) {
            graph->links[i].ends[end] = evidence->end_numbers[(2 * i) + end];
            graph->links[i].edges[end] = (double)pairs->items[i].count[end];
        }
    }
    return graph->links != NULL;
}
