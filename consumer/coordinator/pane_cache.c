#include "coordinator/pane_cache.h"

#include "state/payload.h"

#include <stdlib.h>

/* A stretch of a partition's time, and the volume that has its panes; NULL where that is lost. */
typedef struct stretch {
    es_volume *volume;
    int64_t end_ms;
} stretch;

static void free_volume(es_volume *volume) {
    es_list_release(&volume->bundle.pieces);
    es_buffer_release(&volume->bytes);
    free(volume);
}

void es_volumes_release(es_volumes *volumes) {
    for (size_t i = 0; i < es_list_count(&volumes->list); i++) {
        free_volume(volumes->list.items[i]);
    }
    es_list_release(&volumes->list);
}

static bool is_held(const es_holdings *holdings, uint64_t digest) {
    bool held = false;
    for (size_t i = 0; i < es_list_count(&holdings->list); i++) {
        held |= holdings->list.items[i].snapshot.manifest.digest == digest;
    }
    return held;
}

static void forget(es_volumes *volumes, size_t index) {
    free_volume(volumes->list.items[index]);
    es_list_remove(&volumes->list, index);
}

void es_volumes_prune(es_volumes *volumes, int64_t before_ms) {
    for (size_t i = es_list_count(&volumes->list); i-- > 0;) {
        const es_manifest *manifest = &volumes->list.items[i]->manifest;
        if (es_is_archive(manifest) ? manifest->panes.to_ms <= before_ms
                                    : !is_held(volumes->holdings, manifest->digest)) {
            forget(volumes, i);
        }
    }
}

/* One that turns out damaged is discarded, and the next try goes better. */
static es_volume *open_volume(es_volumes *volumes, es_snapshot *snapshot, es_error *error) {
    es_volume *volume = es_allocate(1, sizeof *volume, error);
    if (!volume) {
        return NULL;
    }
    volume->manifest = snapshot->manifest;
    es_buffer *bytes = &volume->bytes;
    es_volume **place =
        es_payload_unpack(&snapshot->payload, &snapshot->manifest, bytes, error) &&
                es_bundle_read(&volume->bundle, (es_bytes){bytes->data, bytes->size},
                               &volumes->grid, error)
            ? (es_volume **)es_list_add(&volumes->list, error)
            : NULL;
    if (!place) {
        free_volume(volume);
        es_blame_snapshot(volumes->store, snapshot, error);
        return NULL;
    }
    return *place = volume;
}

static es_volume *open_snapshot(es_volumes *volumes, es_holding *holding, es_error *error) {
    for (size_t i = 0; i < es_list_count(&volumes->list); i++) {
        if (volumes->list.items[i]->manifest.digest == holding->snapshot.manifest.digest) {
            return volumes->list.items[i];
        }
    }
    return open_volume(volumes, &holding->snapshot, error);
}

/* Archives of different writers can overlap, and then say the same. */
static bool find_archive(es_volumes *volumes, const es_holding *holding, int64_t time_ms,
                         bool with_bytes, stretch *found, es_error *error) {
    for (size_t i = es_list_count(&volumes->list); !found->volume && i-- > 0;) {
        es_volume *volume = volumes->list.items[i];
        if (!es_archive_holds(&volume->manifest, holding->topic, holding->partition, time_ms)) {
            continue;
        }
        if (with_bytes && !volume->bytes.size) {
            forget(volumes, i);
        } else {
            found->volume = volume;
        }
    }
    es_snapshot archive = {0};
    const es_position at = es_position_at_start(holding->topic, holding->partition);
    if (!found->volume && !es_store_fetch_archive(volumes->store, &at, time_ms, &archive, error)) {
        return false;
    }
    if (archive.payload.size) {
        found->volume = open_volume(volumes, &archive, error);
        es_buffer_release(&archive.payload);
        if (!found->volume) {
            return false;
        }
    }
    found->end_ms = es_earlier(
        found->end_ms, found->volume ? found->volume->manifest.panes.to_ms
                                     : es_index_next_archive(&volumes->store->index, &at, time_ms));
    return true;
}

/* The stretch that begins at this time. An archive that is ahead of the snapshot is not used yet,
 * so that a report covers just the offsets that it names. */
static bool find_stretch(es_volumes *volumes, es_holding *holding, int64_t time_ms, bool with_bytes,
                         stretch *found, es_error *error) {
    es_volume *snapshot = open_snapshot(volumes, holding, error);
    if (!snapshot) {
        return false;
    }
    if (time_ms >= snapshot->bundle.from_ms) {
        *found = (stretch){snapshot, ES_DUSK_MS};
        return true;
    }
    *found = (stretch){NULL, snapshot->bundle.from_ms};
    return find_archive(volumes, holding, time_ms, with_bytes, found, error);
}

bool es_volumes_clock(es_volumes *volumes, es_holding *holding, es_event_clock *clock,
                      es_error *error) {
    const es_volume *snapshot = open_snapshot(volumes, holding, error);
    if (snapshot) {
        *clock = snapshot->bundle.clock;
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

static void take_pieces(walk *state, es_volume *volume, int64_t from_ms, int64_t to_ms) {
    volume->in_use = true;
    for (size_t i = 0; i < es_list_count(&volume->bundle.pieces); i++) {
        const es_piece *piece = &volume->bundle.pieces.items[i];
        if (piece->start_ms < from_ms || piece->start_ms >= es_earlier(to_ms, state->to_ms)) {
            continue;
        }
        state->to_ms = state->first_only ? piece->start_ms : state->to_ms;
        state->contents.events += piece->events;
        state->contents.last_pane_ms = es_later(state->contents.last_pane_ms, piece->start_ms);
        if (state->with_bytes) {
            const es_bytes packed = {volume->bytes.data + piece->offset, piece->size};
            es_put_bytes(&state->packed.buffer, &packed, sizeof packed);
        }
    }
}

static bool walk_panes(es_volumes *volumes, walk *state, es_error *error) {
    state->contents.last_pane_ms = ES_DAWN_MS;
    for (size_t i = 0; i < es_list_count(&volumes->holdings->list); i++) {
        es_holding *holding = &volumes->holdings->list.items[i];
        stretch found = {NULL, state->from_ms};
        while (holding->snapshot.payload.size && found.end_ms < state->to_ms) {
            const int64_t from_ms = found.end_ms;
            if (!find_stretch(volumes, holding, from_ms, state->with_bytes, &found, error)) {
                return false;
            }
            state->contents.lacking |= !found.volume;
            if (found.volume) {
                take_pieces(state, found.volume, from_ms, found.end_ms);
            }
        }
    }
    return es_buffer_check(&state->packed.buffer, error);
}

bool es_volumes_next_pane(es_volumes *volumes, int64_t from_ms, int64_t *start_ms,
                          es_error *error) {
    walk state = {from_ms, ES_DUSK_MS, true};
    const bool done = walk_panes(volumes, &state, error);
    *start_ms = state.to_ms;
    return done;
}

bool es_volumes_events_before(es_volumes *volumes, int64_t time_ms, int64_t *events,
                              es_error *error) {
    *events = 0;
    for (size_t i = 0; *events >= 0 && i < es_list_count(&volumes->holdings->list); i++) {
        es_holding *holding = &volumes->holdings->list.items[i];
        stretch found = {0};
        if (holding->snapshot.payload.size &&
            !find_stretch(volumes, holding, time_ms, false, &found, error)) {
            return false;
        }
        walk before = {ES_DAWN_MS, time_ms};
        if (found.volume) {
            take_pieces(&before, found.volume, ES_DAWN_MS, time_ms);
        }
        *events = found.volume
                      ? *events + found.volume->bundle.events_before + before.contents.events
                      : -1;
    }
    return true;
}

/* What stays of an archive is the list of its panes. */
static void let_go(es_volumes *volumes) {
    for (size_t i = 0; i < es_list_count(&volumes->list); i++) {
        es_volume *volume = volumes->list.items[i];
        const es_pane_range panes = volume->manifest.panes;
        const bool pinned =
            panes.from_ms < volumes->pinned_to_ms && panes.to_ms > volumes->pinned_from_ms;
        if (es_is_archive(&volume->manifest) && !volume->in_use && !pinned) {
            es_buffer_release(&volume->bytes);
        }
        volume->in_use = false;
    }
}

static const uint8_t *packed_pane(void *context, size_t index, size_t *size, es_error *error) {
    (void)error;
    const es_bytes *packed = (const es_bytes *)context + index;
    *size = packed->size;
    return packed->data;
}

bool es_volumes_window(es_volumes *volumes, int64_t start_ms, es_window_contents *contents,
                       es_sketch **sum, es_error *error) {
    walk state = {start_ms, start_ms + volumes->grid.window_ms, .with_bytes = sum != NULL};
    bool done = walk_panes(volumes, &state, error);
    if (done && sum) {
        *sum = es_packed_sum(es_list_count(&state.packed), packed_pane, state.packed.items,
                             volumes->store->context->config.sketch, error);
        done = *sum || es_fail_at(error, "adding up the window from %lld", (long long)start_ms);
    }
    *contents = state.contents;
    es_list_release(&state.packed);
    let_go(volumes);
    return done;
}
