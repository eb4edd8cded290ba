/* Appending to an edge list, and netting it. */
#include "sketch/edge_list.h"

#include "base/hash.h"
#include "base/huge_pages.h"
#include "base/prime_field.h"

#include <stdlib.h>

enum { LEAST_ROOM = 64 };
/* A list shorter than this is netted without asking whether it has repeats. */
enum { LEAST_SAMPLED_EDGES = 4096, EDGES_PER_SAMPLED = 16 };

bool es_edge_list_reserve(es_edge_list *list, size_t capacity, es_error *error) {
    es_edge *edges = es_allocate_large(capacity, sizeof *edges, error);
    if (!edges) {
        return false;
    }
    if (list->count) {
        memcpy(edges, list->edges, list->count * sizeof *edges);
    }
    es_edge_list_release_edges(list);
    list->edges = edges;
    list->capacity = capacity;
    return true;
}

void es_edge_list_release_edges(const es_edge_list *list) {
    free(list->edges);
}

void es_edge_list_release(es_edge_list *list) {
    es_edge_list_release_edges(list);
    es_labels_release(&list->labels);
    *list = (es_edge_list){.limit_bytes = list->limit_bytes, .keeps_zeros = list->keeps_zeros};
}

size_t es_edge_list_memory(const es_edge_list *list) {
    return (list->capacity * sizeof(es_edge)) + es_labels_memory(&list->labels);
}

bool es_edge_list_is_full(const es_edge_list *list) {
    return list->count == list->capacity || es_edge_list_memory(list) > list->limit_bytes;
}

/* Room for twice `count` edges, as far as the limit allows. Where there are labels, half of what is
 * left stays free for more of them. */
static size_t roomy_capacity(const es_edge_list *list, size_t count) {
    const size_t used_bytes = (count * sizeof(es_edge)) + es_labels_memory(&list->labels);
    const size_t free_bytes = used_bytes < list->limit_bytes ? list->limit_bytes - used_bytes : 0;
    const size_t most = free_bytes / sizeof(es_edge) / (list->labels.table.count ? 2 : 1);
    return count + (count + LEAST_ROOM < most ? count + LEAST_ROOM : most);
}

static bool add_self_loops(es_edge_list *list, int64_t count, es_error *error) {
    return !__builtin_add_overflow(list->self_loops, count, &list->self_loops) ||
           es_fail_overflow(error);
}

static bool add_labels(es_edge_list *list, const es_batch *batch, size_t event, es_error *error) {
    es_label labels[2];
    es_batch_labels(batch, event, labels);
    return es_labels_ref(&list->labels, batch->src[event], labels[0], error) &&
           es_labels_ref(&list->labels, batch->dst[event], labels[1], error);
}

bool es_edge_list_append(es_edge_list *list, const es_batch *batch, size_t *next, es_error *error) {
    const es_batch from = *batch;
    es_edge *const edges = list->edges;
    size_t room = es_edge_list_is_full(list) ? 0 : list->capacity;
    size_t count = list->count;
    size_t event = *next;
    int64_t signs = 0;
    bool done = true;
    for (; done && event < from.size && count < room; event++) {
        const es_edge edge = {{from.src[event], from.dst[event]}, from.delta[event]};
        if (edge.key[0] == edge.key[1]) {
            done = add_self_loops(list, edge.count, error);
            continue;
        }
        edges[count++] = edge;
        signs |= edge.count;
        if (es_key_is_text(edge.key[0]) || es_key_is_text(edge.key[1])) {
            done = add_labels(list, batch, event, error);
            room = es_edge_list_memory(list) > list->limit_bytes ? 0 : room;
        }
    }
    list->count = count;
    list->negative |= signs < 0;
    *next = event;
    return done;
}

/* Adds the labels that the edges of `from` use. */
static bool copy_labels(es_labels *labels, const es_edge_list *from, es_error *error) {
    for (size_t i = 0; from->labels.table.count && i < from->count; i++) {
        for (size_t end = 0; end < 2; end++) {
            const int64_t key = from->edges[i].key[end];
            if (es_key_is_text(key) && !es_labels_find(labels, key).text &&
                !es_labels_ref(labels, key, es_labels_find(&from->labels, key), error)) {
                return false;
            }
        }
    }
    return true;
}

bool es_edge_list_extend(es_edge_list *list, const es_edge_list *from, es_error *error) {
    const size_t count = list->count + from->count;
    if ((count > list->capacity &&
         !es_edge_list_reserve(list, roomy_capacity(list, count), error)) ||
        !copy_labels(&list->labels, from, error)) {
        return false;
    }
    if (from->count) {
        memcpy(list->edges + list->count, from->edges, from->count * sizeof(es_edge));
    }
    list->count = count;
    list->negative |= from->negative;
    return add_self_loops(list, from->self_loops, error);
}

/* Without branches, which a merge would mispredict half of the time. */
static bool precedes(const es_edge *one, const es_edge *other) {
    return (one->key[0] < other->key[0]) |
           ((one->key[0] == other->key[0]) & (one->key[1] < other->key[1]));
}

static bool is_sorted(const es_edge *edges, size_t count) {
    for (size_t i = 1; i < count; i++) {
        if (precedes(&edges[i], &edges[i - 1])) {
            return false;
        }
    }
    return true;
}

/* Merges `count` sorted edges with those that `to` has from there up to `total`. */
static void merge(const es_edge *from, size_t count, es_edge *to, size_t total) {
    const es_edge *const from_end = from + count;
    const es_edge *const to_end = to + total;
    for (const es_edge *other = to + count; from < from_end && other < to_end;) {
        const bool take_other = precedes(other, from);
        *to++ = *(take_other ? other : from);
        other += take_other;
        from += !take_other;
    }
    if (from < from_end) {
        memcpy(to, from, (size_t)(from_end - from) * sizeof *to);
    }
}

/* Adds up the counts of equal edges in a sorted list. */
static void add_up(es_edge_list *list) {
    es_edge *const edges = list->edges;
    size_t kept = 0;
    int64_t signs = 0;
    for (size_t next = 0, count = list->count; next < count;) {
        es_edge edge = edges[next++];
        es_int128 sum = edge.count;
        for (; next < count && !precedes(&edge, &edges[next]); next++) {
            sum += edges[next].count;
        }
        for (; sum > ES_MAX_DELTA || sum < -ES_MAX_DELTA; sum -= edge.count) {
            edge.count = sum < 0 ? -ES_MAX_DELTA : ES_MAX_DELTA;
            edges[kept++] = edge;
        }
        edge.count = (int64_t)sum;
        edges[kept] = edge;
        kept += edge.count || list->keeps_zeros;
        signs |= edge.count;
    }
    list->count = list->netted = kept;
    list->negative = signs < 0;
}

static bool net_into(const es_edge_list *list, es_edge_list *netted, size_t capacity,
                     es_error *error) {
    *netted = *list;
    netted->edges = es_allocate_large(capacity, sizeof(es_edge), error);
    netted->capacity = capacity;
    if (!netted->edges || !list->count) {
        return netted->edges != NULL;
    }
    es_edge *const fresh = netted->edges + list->netted;
    const size_t count = list->count - list->netted;
    memcpy(fresh, list->edges + list->netted, count * sizeof *fresh);
    if (!is_sorted(fresh, count) &&
        !es_sort_by_two_keys(fresh, count, sizeof *fresh / sizeof(int64_t), error)) {
        return false;
    }
    merge(list->edges, list->netted, netted->edges, list->count);
    add_up(netted);
    return true;
}

bool es_edge_list_netted(const es_edge_list *list, es_edge_list *netted, es_error *error) {
    return net_into(list, netted, list->count, error);
}

static bool drop_unused_labels(es_edge_list *list, es_error *error) {
    es_labels used = {0};
    const bool done = copy_labels(&used, list, error);
    es_labels_release(done ? &list->labels : &used);
    list->labels = done ? used : list->labels;
    return done;
}

static bool net(es_edge_list *list, es_error *error) {
    const es_edge_list before = *list;
    es_edge_list netted;
    if (!net_into(list, &netted, roomy_capacity(list, list->count), error)) {
        es_edge_list_release_edges(&netted);
        return false;
    }
    es_edge_list_release_edges(list);
    *list = netted;
    return !before.negative || list->count == before.count || drop_unused_labels(list, error);
}

/* Whether netting may shorten a list without deletions by an eighth. One edge from each stretch is
 * netted to tell: a repeat shows there if the edge that it repeats was taken too. */
static bool has_repeats(const es_edge_list *list, bool *repeats, es_error *error) {
    const size_t count = list->count / EDGES_PER_SAMPLED;
    es_edge_list sample = {.keeps_zeros = list->keeps_zeros};
    es_edge_list netted = {0};
    bool done = es_edge_list_reserve(&sample, count, error);
    for (; done && sample.count < count; sample.count++) {
        const size_t place = es_vertex_hash((int64_t)sample.count, 0) % EDGES_PER_SAMPLED;
        sample.edges[sample.count] = list->edges[(sample.count * EDGES_PER_SAMPLED) + place];
    }
    done = done && es_edge_list_netted(&sample, &netted, error);
    *repeats = (count - netted.count) * 8 * EDGES_PER_SAMPLED > count;
    es_edge_list_release_edges(&netted);
    es_edge_list_release_edges(&sample);
    return done;
}

bool es_edge_list_make_room(es_edge_list *list, bool *fits, es_error *error) {
    bool useful = list->negative || list->count < LEAST_SAMPLED_EDGES;
    if ((!useful && !has_repeats(list, &useful, error)) || (useful && !net(list, error))) {
        return false;
    }
    *fits = (list->count * sizeof(es_edge)) + es_labels_memory(&list->labels) <=
            list->limit_bytes / 4 * 3;
    /* A small change of capacity is not worth a copy. */
    const size_t wanted = roomy_capacity(list, list->count);
    const bool keep = list->capacity <= wanted + (wanted / 8) &&
                      list->capacity >= wanted - ((wanted - list->count) / 3) &&
                      !es_edge_list_is_full(list);
    return !*fits || keep || es_edge_list_reserve(list, wanted, error);
}
