/* Sorts the samples, and indexes the vertices at the ends of sampled pairs. */
#include "estimate/sketch_view.h"

#include "base/huge_pages.h"
#include "base/sort.h"

#include <stdlib.h>

/* Lists the vertices at the ends of the pairs, and notes which of them each end is. */
static bool list_ends(es_sketch_view *view) {
    const size_t count = 2 * view->pairs.count;
    int64_t(*ends)[2] = es_allocate_large(count, sizeof *ends, NULL);
    es_entries *sums = &view->ends;
    view->end_numbers = es_allocate_large(count, sizeof *view->end_numbers, NULL);
    for (size_t i = 0; ends && i < count; i++) {
        ends[i][0] = view->pairs.items[i / 2].key[i % 2];
        ends[i][1] = (int64_t)i;
    }
    bool done = ends && view->end_numbers && es_sort_records(ends, count, 2, 0, NULL);
    for (size_t i = 0; done && i < count; i++) {
        sums->count += i == 0 || ends[i][0] != ends[i - 1][0];
        view->end_numbers[ends[i][1]] = (uint32_t)(sums->count - 1);
        ends[sums->count - 1][0] = ends[i][0];
    }
    sums->items = es_allocate_large(sums->count, sizeof *sums->items, NULL);
    done = done && sums->items;
    for (size_t i = 0; done && i < sums->count; i++) {
        sums->items[i] = (es_entry){{ends[i][0]}};
    }
    free((void *)ends);
    return done;
}

/* With `degrees` an entry counts out- and in-edges, and else pairs and edges. */
static void sum_by_end(const es_sketch_view *view, bool degrees, es_entry *sums) {
    for (size_t i = 0; i < 2 * view->pairs.count; i++) {
        const int64_t *pair = view->pairs.items[i / 2].count;
        int64_t *sum = sums[view->end_numbers[i]].count;
        sum[0] = es_saturating_add(sum[0], degrees ? pair[i % 2] : 1);
        sum[1] =
            es_saturating_add(sum[1], degrees ? pair[1 - (i % 2)] : es_degree_in(pair, ES_TOTAL));
    }
}

/* For a pair sample that holds the whole graph. The ends must not have their counts yet. */
static bool vertices_from_pairs(es_sketch_view *view) {
    const es_entries *ends = &view->ends;
    view->vertices =
        (es_entries){es_allocate_large(ends->count, sizeof(es_entry), NULL), ends->count};
    if (view->vertices.items) {
        memcpy(view->vertices.items, ends->items, ends->count * sizeof(es_entry));
        sum_by_end(view, true, view->vertices.items);
    }
    return view->vertices.items != NULL;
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

static es_buckets *buckets_of(const es_degree_counters *counters, const es_entries *vertices) {
    const size_t count = vertices->count + ES_PREFETCH_VERTICES;
    es_buckets *buckets = es_allocate_large(count, sizeof *buckets, NULL);
    for (size_t i = 0; buckets && i < count; i++) {
        buckets[i] =
            es_counters_buckets(counters, i < vertices->count ? vertices->items[i].key[0] : 0);
    }
    return buckets;
}

static bool find_buckets(es_sketch_view *view) {
    view->vertex_buckets = buckets_of(view->counters, &view->vertices);
    view->end_buckets = buckets_of(view->counters, &view->ends);
    return view->vertex_buckets && view->end_buckets;
}

bool es_sketch_view_init(es_sketch_view *view, void *const *parts) {
    const es_sample *vertices = parts[ES_PART_VERTEX_SAMPLE];
    const es_sample *pairs = parts[ES_PART_PAIR_SAMPLE];
    const bool from_pairs = pairs->level == 0 && (!vertices || vertices->level > 0);
    *view = (es_sketch_view){
        .parts = parts,
        .totals = parts[ES_PART_TOTALS],
        .counters = parts[ES_PART_DEGREE_COUNTERS],
        .pair_sample = pairs,
        .vertex_rate = from_pairs ? 1 : es_sample_rate(vertices),
        .pair_rate = es_sample_rate(pairs),
    };
    if (!es_table_sorted(&pairs->table, &view->pairs, NULL) || !list_ends(view) ||
        !(from_pairs ? vertices_from_pairs(view)
                     : es_table_sorted(&vertices->table, &view->vertices, NULL))) {
        return false;
    }
    sum_by_end(view, false, view->ends.items);
    view->positive_vertices = count_positive(&view->vertices);
    view->positive_pairs = count_positive(&view->pairs);
    view->negative = view->totals->edges < 0 || view->totals->self_loops < 0 ||
                     has_negative(&view->pairs) || has_negative(&view->vertices);
    return !view->counters || view->vertex_rate >= 1 || find_buckets(view);
}

void es_sketch_view_release(es_sketch_view *view) {
    free(view->vertices.items);
    free(view->pairs.items);
    free(view->ends.items);
    free(view->end_numbers);
    free(view->vertex_buckets);
    free(view->end_buckets);
}

/* A binary search without branches, half of which would be mispredicted. */
const es_entry *es_entries_find(const es_entries *entries, int64_t key) {
    const es_entry *first = entries->items;
    for (size_t left = entries->count; left > 1; left -= left / 2) {
        first += (left / 2) & -(size_t)(first[left / 2].key[0] <= key);
    }
    return entries->count && first->key[0] == key ? first : NULL;
}

bool es_sampled_graph_build(es_sampled_graph *graph, const es_sketch_view *view) {
    const es_entries *ends = &view->ends;
    const es_entries *pairs = &view->pairs;
    *graph = (es_sampled_graph){ends->count, es_allocate_large(pairs->count, sizeof(es_link), NULL),
                                pairs->count};
    for (size_t i = 0; graph->links && i < pairs->count; i++) {
        for (size_t end = 0; end < 2; end++) {
            graph->links[i].ends[end] = view->end_numbers[(2 * i) + end];
            graph->links[i].edges[end] = (double)pairs->items[i].count[end];
        }
    }
    return graph->links != NULL;
}
