#include "estimate/evidence.h"

#include "base/sort.h"

#include <stdlib.h>

/* Gives each end of each pair an entry, and adds up those of one vertex. With `degrees` an entry
 * counts out- and in-edges, and else pairs and edges. */
static bool sum_by_end(const es_entries *pairs, bool degrees, es_entries *sums) {
    const size_t count = 2 * pairs->count;
    es_entry *ends = es_allocate(count, sizeof *ends, NULL);
    *sums = (es_entries){ends, 0};
    for (size_t i = 0; ends && i < count; i++) {
        const es_entry *pair = &pairs->items[i / 2];
        const size_t end = i % 2;
        ends[i].key[0] = pair->key[end];
        ends[i].count[0] = degrees ? pair->count[end] : 1;
        ends[i].count[1] = degrees ? pair->count[!end] : es_degree_in(pair->count, ES_TOTAL);
    }
    if (!ends || !es_sort_records(ends, count, sizeof *ends / sizeof(int64_t), 0, NULL)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || ends[i].key[0] != ends[sums->count - 1].key[0]) {
            ends[sums->count++] = ends[i];
            continue;
        }
        es_entry *sum = &ends[sums->count - 1];
        sum->count[0] = es_saturating_add(sum->count[0], ends[i].count[0]);
        sum->count[1] = es_saturating_add(sum->count[1], ends[i].count[1]);
    }
    return true;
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
    if (!es_table_sorted(&pairs->table, &evidence->pairs, NULL) ||
        !sum_by_end(&evidence->pairs, false, &evidence->ends) ||
        !(from_pairs ? sum_by_end(&evidence->pairs, true, &evidence->vertices)
                     : es_table_sorted(&vertices->table, &evidence->vertices, NULL))) {
        return false;
    }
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
}

static int compare_key(const void *key, const void *entry) {
    const int64_t wanted = *(const int64_t *)key;
    const int64_t found = ((const es_entry *)entry)->key[0];
    return (wanted > found) - (wanted < found);
}

const es_entry *es_entries_find(const es_entries *entries, int64_t key) {
    return bsearch(&key, entries->items, entries->count, sizeof(es_entry), compare_key);
}
