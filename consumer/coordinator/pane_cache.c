#include "coordinator/pane_cache.h"

#include "state/manifest.h"

#include <stdlib.h>

/* A time range of a partition, and the cache entry with its panes; NULL where that is lost. */
typedef struct stretch {
    es_cached_panes *cached;
    int64_t end_ms;
} stretch;

static void free_cached(es_cached_panes *cached) {
    es_list_release(&cached->encoded_panes.entries);
    es_buffer_release(&cached->bytes);
    free(cached);
}

void es_pane_cache_release(es_pane_cache *cache) {
    for (size_t i = 0; i < es_list_count(&cache->list); i++) {
        free_cached(cache->list.items[i]);
    }
    es_list_release(&cache->list);
}

static bool is_held(const es_latest_snapshots *latest, uint64_t digest) {
    bool held = false;
    for (size_t i = 0; i < es_list_count(&latest->list); i++) {
        held |= latest->list.items[i].snapshot.manifest.digest == digest;
    }
    return held;
}

static void forget(es_pane_cache *cache, size_t index) {
    free_cached(cache->list.items[index]);
    es_list_remove(&cache->list, index);
}

void es_pane_cache_prune(es_pane_cache *cache, int64_t before_ms) {
    for (size_t i = es_list_count(&cache->list); i-- > 0;) {
        const es_manifest *manifest = &cache->list.items[i]->manifest;
        if (es_is_archive(manifest) ? manifest->panes.to_ms <= before_ms
                                    : !is_held(cache->latest, manifest->digest)) {
            forget(cache, i);
        }
    }
}

/* One that turns out damaged is discarded, and the next try goes better. */
static es_cached_panes *open_cached(es_pane_cache *cache, es_snapshot *snapshot, es_error *error) {
    es_cached_panes *cached = es_allocate(1, sizeof *cached, error);
    if (!cached) {
        return NULL;
    }
    cached->manifest = snapshot->manifest;
    es_buffer *bytes = &cached->bytes;
    es_cached_panes **place =
        es_payload_unpack(&snapshot->payload, &snapshot->manifest, bytes, error) &&
                es_encoded_panes_read(&cached->encoded_panes, (es_bytes){bytes->data, bytes->size},
                                      &cache->grid, error)
            ? (es_cached_panes **)es_list_add(&cache->list, error)
            : NULL;
    if (!place) {
        free_cached(cached);
        es_discard_if_damaged(cache->store, snapshot, error);
        return NULL;
    }
    return *place = cached;
}

static es_cached_panes *open_snapshot(es_pane_cache *cache, es_latest_snapshot *input,
                                      es_error *error) {
    for (size_t i = 0; i < es_list_count(&cache->list); i++) {
        if (cache->list.items[i]->manifest.digest == input->snapshot.manifest.digest) {
            return cache->list.items[i];
        }
    }
    return open_cached(cache, &input->snapshot, error);
}

/* Archives of different writers can overlap, and then say the same. */
static bool find_archive(es_pane_cache *cache, const es_latest_snapshot *input, int64_t time_ms,
                         bool with_bytes, stretch *found, es_error *error) {
    for (size_t i = es_list_count(&cache->list); !found->cached && i-- > 0;) {
        es_cached_panes *cached = cache->list.items[i];
        if (!es_archive_holds(&cached->manifest, input->topic, input->partition, time_ms)) {
            continue;
        }
        if (with_bytes && !cached->bytes.size) {
            forget(cache, i);
        } else {
            found->cached = cached;
        }
    }
    es_snapshot archive = {0};
    const es_position at = es_position_at_start(input->topic, input->partition);
    if (!found->cached &&
        !es_state_topic_fetch_archive(cache->store, &at, time_ms, &archive, error)) {
        return false;
    }
    if (archive.payload.size) {
        found->cached = open_cached(cache, &archive, error);
        es_buffer_release(&archive.payload);
        if (!found->cached) {
            return false;
        }
    }
    found->end_ms = es_earlier(
        found->end_ms, found->cached ? found->cached->manifest.panes.to_ms
                                     : es_index_next_archive(&cache->store->index, &at, time_ms));
    return true;
}

/* The stretch that begins at this time. An archive that is ahead of the snapshot is not used yet,
 * so that a report covers just the offsets that it names. */
static bool find_stretch(es_pane_cache *cache, es_latest_snapshot *input, int64_t time_ms,
                         bool with_bytes, stretch *found, es_error *error) {
    es_cached_panes *snapshot = open_snapshot(cache, input, error);
    if (!snapshot) {
        return false;
    }
    if (time_ms >= snapshot->encoded_panes.from_ms) {
        *found = (stretch){snapshot, ES_TIME_MAX};
        return true;
    }
    *found = (stretch){NULL, snapshot->encoded_panes.from_ms};
    return find_archive(cache, input, time_ms, with_bytes, found, error);
}

bool es_pane_cache_watermark(es_pane_cache *cache, es_latest_snapshot *input,
                             es_watermark *watermark, es_error *error) {
    const es_cached_panes *snapshot = open_snapshot(cache, input, error);
    if (snapshot) {
        *watermark = snapshot->encoded_panes.watermark;
    }
    return snapshot != NULL;
}

typedef struct walk {
    int64_t from_ms;
    int64_t to_ms;
    bool first_only; /* the end then moves up to the first pane */
    bool with_bytes;
    es_window_contents contents;
    ES_LIST(es_bytes) packed;
} walk;

static void take_entries(walk *state, es_cached_panes *cached, int64_t from_ms, int64_t to_ms) {
    cached->in_use = true;
    for (size_t i = 0; i < es_list_count(&cached->encoded_panes.entries); i++) {
        const es_pane_entry *entry = &cached->encoded_panes.entries.items[i];
        if (entry->start_ms < from_ms || entry->start_ms >= es_earlier(to_ms, state->to_ms)) {
            continue;
        }
        state->to_ms = state->first_only ? entry->start_ms : state->to_ms;
        state->contents.events += entry->events;
        state->contents.last_pane_ms = es_later(state->contents.last_pane_ms, entry->start_ms);
        if (state->with_bytes) {
            const es_bytes packed = {cached->bytes.data + entry->offset, entry->size};
            es_put_bytes(&state->packed.buffer, &packed, sizeof packed);
        }
    }
}

static bool walk_panes(es_pane_cache *cache, walk *state, es_error *error) {
    state->contents.last_pane_ms = ES_TIME_MIN;
    for (size_t i = 0; i < es_list_count(&cache->latest->list); i++) {
        es_latest_snapshot *input = &cache->latest->list.items[i];
        stretch found = {NULL, state->from_ms};
        while (input->snapshot.payload.size && found.end_ms < state->to_ms) {
            const int64_t from_ms = found.end_ms;
            if (!find_stretch(cache, input, from_ms, state->with_bytes, &found, error)) {
                return false;
            }
            state->contents.lacking |= !found.cached;
            if (found.cached) {
                take_entries(state, found.cached, from_ms, found.end_ms);
            }
        }
    }
    return es_buffer_check(&state->packed.buffer, error);
}

bool es_pane_cache_next_pane(es_pane_cache *cache, int64_t from_ms, int64_t *start_ms,
                             es_error *error) {
    walk state = {from_ms, ES_TIME_MAX, true};
    const bool done = walk_panes(cache, &state, error);
    *start_ms = state.to_ms;
    return done;
}

bool es_pane_cache_events_before(es_pane_cache *cache, int64_t time_ms, int64_t *events,
                                 es_error *error) {
    *events = 0;
    for (size_t i = 0; *events >= 0 && i < es_list_count(&cache->latest->list); i++) {
        es_latest_snapshot *input = &cache->latest->list.items[i];
        stretch found = {0};
        if (input->snapshot.payload.size &&
            !find_stretch(cache, input, time_ms, false, &found, error)) {
            return false;
        }
        walk before = {ES_TIME_MIN, time_ms};
        if (found.cached) {
            take_entries(&before, found.cached, ES_TIME_MIN, time_ms);
        }
        *events = found.cached
                      ? *events + found.cached->encoded_panes.events_before + before.contents.events
                      : -1;
    }
    return true;
}

/* What stays of an archive is the list of its panes. */
static void let_go(es_pane_cache *cache) {
    for (size_t i = 0; i < es_list_count(&cache->list); i++) {
        es_cached_panes *cached = cache->list.items[i];
        const es_pane_range panes = cached->manifest.panes;
        const bool pinned =
            panes.from_ms < cache->pinned_to_ms && panes.to_ms > cache->pinned_from_ms;
        if (es_is_archive(&cached->manifest) && !cached->in_use && !pinned) {
            es_buffer_release(&cached->bytes);
        }
        cached->in_use = false;
    }
}

static const uint8_t *packed_pane(void *context, size_t index, size_t *size, es_error *error) {
    (void)error;
    const es_bytes *packed = (const es_bytes *)context + index;
    *size = packed->size;
    return packed->data;
}

bool es_pane_cache_window(es_pane_cache *cache, int64_t start_ms, es_window_contents *contents,
                          es_sketch **sum, es_error *error) {
    walk state = {start_ms, start_ms + cache->grid.window_ms, .with_bytes = sum != NULL};
    bool done = walk_panes(cache, &state, error);
    if (done && sum) {
        *sum = es_packed_sum(es_list_count(&state.packed), packed_pane, state.packed.items,
                             cache->store->config->sketch.settings, error);
        done = *sum || es_fail_at(error, "adding up the window from %lld", (long long)start_ms);
    }
    *contents = state.contents;
    es_list_release(&state.packed);
    let_go(cache);
    return done;
}
