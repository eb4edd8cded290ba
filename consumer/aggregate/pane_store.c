#include "aggregate/pane_store.h"

#include "aggregate/watermark.h"

enum {
    EVENT_BYTES = 32,
    /* A batch this long pays for bringing its sketch into the processor's cache. */
    FULL_BATCH_BYTES = 256 << 10,
    MAX_GROUP_BYTES = ES_MAX_ID_BYTES,
};

/* So that the counts of many panes can be added up. */
#define MAX_PANE_EVENTS (INT64_C(1) << 50)

void es_pane_store_clear(es_pane_store *store) {
    for (size_t i = 0; i < es_list_count(&store->panes); i++) {
        es_pane_free(store->panes.items[i]);
    }
    es_list_release(&store->panes);
    store->recent = NULL;
}

size_t es_pane_store_memory(const es_pane_store *store) {
    size_t bytes = 0;
    for (size_t i = 0; i < es_list_count(&store->panes); i++) {
        bytes += es_pane_memory(store->panes.items[i]);
    }
    return bytes;
}

static int compare_groups(es_bytes one, es_bytes other) {
    if (one.size != other.size) {
        return one.size < other.size ? -1 : 1;
    }
    return one.size ? memcmp(one.data, other.data, one.size) : 0;
}

static int compare_keys(es_pane_key one, es_pane_key other) {
    const int order = compare_groups(one.group, other.group);
    return order ? order : (one.start_ms > other.start_ms) - (one.start_ms < other.start_ms);
}

static int compare_pane(const void *pane, const void *key) {
    return compare_keys((*(es_pane *const *)pane)->key, *(const es_pane_key *)key);
}

static size_t count_before(const es_pane_store *store, es_pane_key key) {
    return es_list_count_before(&store->panes, &key, compare_pane);
}

es_pane_slice es_pane_store_slice(const es_pane_store *store, es_bytes group, es_time_range range) {
    const size_t first = count_before(store, (es_pane_key){group, range.from_ms});
    const size_t end = count_before(store, (es_pane_key){group, range.to_ms});
    return first < end ? (es_pane_slice){store->panes.items + first, end - first}
                       : (es_pane_slice){0};
}

int64_t es_pane_slice_events(es_pane_slice slice) {
    int64_t events = 0;
    for (size_t i = 0; i < slice.count; i++) {
        events += slice.panes[i]->events;
    }
    return events;
}

es_pane *es_pane_store_find(const es_pane_store *store, es_pane_key key) {
    const size_t index = count_before(store, key);
    es_pane *pane = index < es_list_count(&store->panes) ? store->panes.items[index] : NULL;
    return pane && compare_keys(pane->key, key) == 0 ? pane : NULL;
}

es_pane *es_pane_store_get(es_pane_store *store, es_pane_key key, es_error *error) {
    es_pane *pane = es_pane_store_find(store, key);
    if (pane) {
        return pane;
    }
    const size_t index = count_before(store, key);
    pane = es_pane_new(key, store->settings, error);
    es_pane **slot = pane ? (es_pane **)es_list_insert(&store->panes, index, error) : NULL;
    if (!slot) {
        es_pane_free(pane);
        return NULL;
    }
    return *slot = pane;
}

static bool add_full_batch(es_pane_store *store, es_pane *pane, es_error *error) {
    pane->pending_bytes = 0;
    pane->reserved_bytes = 2 * FULL_BATCH_BYTES;
    if (store->updater) {
        return es_updater_add(store->updater, pane, store->origin, error);
    }
    const bool done = es_pane_update(pane, pane->pending, error);
    es_batch_truncate(pane->pending, 0);
    return done;
}

bool es_pane_store_add_event(es_pane_store *store, es_bytes group, const es_event *event,
                             es_error *error) {
    es_pane *pane = store->recent;
    const uint64_t pane_ms = (uint64_t)store->grid.pane_ms;
    if (!pane || compare_groups(pane->key.group, group) != 0 ||
        (pane_ms && (uint64_t)(event->time_ms - pane->key.start_ms) >= pane_ms)) {
        const es_pane_key key = {group, es_pane_start(&store->grid, event->time_ms)};
        pane = store->recent = es_pane_store_get(store, key, error);
    }
    if (pane && !pane->pending) {
        pane->pending = es_batch_new(error);
    }
    if (!pane || !pane->pending ||
        !es_batch_add(pane->pending, event->src, event->dst, event->delta, error)) {
        return false;
    }
    pane->events++;
    pane->touched = true;
    pane->pending_bytes += EVENT_BYTES + event->src.length + event->dst.length;
    return pane->pending_bytes < FULL_BATCH_BYTES || add_full_batch(store, pane, error);
}

bool es_pane_store_hand_over(es_pane_store *store, es_pane_store *taken, es_error *error) {
    *taken = *store;
    store->panes.buffer = (es_buffer){0};
    store->recent = NULL;
    for (size_t i = 0; i < es_list_count(&taken->panes); i++) {
        const es_pane *earlier = taken->panes.items[i];
        if (earlier->events && earlier->levels) {
            es_pane *pane = es_pane_store_get(store, earlier->key, error);
            if (!pane) {
                return false;
            }
            pane->levels = earlier->levels;
            pane->continues = true;
        }
    }
    return true;
}

void es_pane_store_remove_if(es_pane_store *store, es_pane_test *test, void *context) {
    size_t kept = 0;
    for (size_t i = 0; i < es_list_count(&store->panes); i++) {
        es_pane *pane = store->panes.items[i];
        if (test(pane, context)) {
            es_pane_free(pane);
        } else {
            store->panes.items[kept++] = pane;
        }
    }
    es_list_truncate(&store->panes, kept);
    store->recent = NULL;
}

static bool starts_before(es_pane *pane, void *start_ms) {
    return pane->key.start_ms < *(const int64_t *)start_ms;
}

void es_pane_store_remove_before(es_pane_store *store, int64_t start_ms) {
    es_pane_store_remove_if(store, starts_before, &start_ms);
}

void es_put_pane(es_buffer *out, const es_encoded_pane *pane) {
    es_put_sized(out, pane->key.group);
    es_put_time(out, pane->key.start_ms);
    es_put_varint(out, (uint64_t)pane->events);
    es_put_sized(out, pane->frame);
}

bool es_get_pane(es_reader *in, const es_window_grid *grid, es_encoded_pane *pane) {
    if (!in->left) {
        return false;
    }
    pane->key.group = es_get_sized(in);
    pane->key.start_ms = es_get_time(in);
    pane->events = es_get_count(in, MAX_PANE_EVENTS);
    pane->frame = es_get_sized(in);
    in->failed |= pane->key.group.size > MAX_GROUP_BYTES || !pane->frame.size ||
                  pane->key.start_ms != es_pane_start(grid, pane->key.start_ms);
    return !in->failed;
}

bool es_pane_store_encode(es_pane_store *store, es_buffer *out, es_error *error) {
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(&store->panes); i++) {
        es_pane *pane = store->panes.items[i];
        done = es_pane_pack(pane, 1, error);
        if (done && es_list_count(&pane->parts)) {
            const es_bytes frame = {pane->parts.items->bytes, pane->parts.items->size};
            es_put_pane(out, &(es_encoded_pane){pane->key, pane->events, frame});
        }
        es_pane_clear(pane);
    }
    es_pane_store_clear(store);
    return done && es_buffer_check(out, error);
}

bool es_pane_store_decode(es_pane_store *store, es_bytes bytes, es_time_range range,
                          es_error *error) {
    es_reader in = {bytes.data, bytes.size, false};
    for (es_encoded_pane encoded; es_get_pane(&in, &store->grid, &encoded);) {
        if (!es_time_range_holds(range, encoded.key.start_ms)) {
            continue;
        }
        es_pane *pane = es_pane_store_get(store, encoded.key, error);
        if (!pane || !es_pane_add_part(pane, encoded.frame, error)) {
            return false;
        }
        in.failed |= encoded.events > MAX_PANE_EVENTS - pane->events;
        pane->events += encoded.events;
    }
    return !in.failed || es_fail_panes(error);
}
