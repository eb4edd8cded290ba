#include "aggregate/pane.h"

#include "runtime/compress.h"

#include <stdlib.h>

enum { EVENT_BYTES = 32, LEAST_BATCH_BYTES = 2048, BATCH_EVENTS = 4096 };

static void drop_pending(es_pane *pane) {
    es_batch_free(pane->pending);
    pane->pending = NULL;
    pane->pending_bytes = 0;
}

void es_pane_release(es_pane *pane) {
    drop_pending(pane);
    es_sketch_free(pane->live);
    pane->live = NULL;
    es_buffer_release(&pane->packed);
}

size_t es_pane_memory(const es_pane *pane) {
    return sizeof *pane + (pane->pending ? LEAST_BATCH_BYTES + pane->pending_bytes : 0) +
           pane->packed.capacity + (pane->live ? es_sketch_memory(pane->live) : 0);
}

static const uint8_t *own_bytes(void *context, size_t index, size_t *size, es_error *error) {
    (void)index;
    (void)error;
    const es_buffer *packed = context;
    *size = packed->size;
    return packed->data;
}

/* Moves the pending events into a sketch in memory. */
static bool absorb(es_pane *pane, const es_sketching_settings *sketching, es_error *error) {
    if (!pane->live) {
        pane->live = es_packed_sum(pane->packed.size > 0, own_bytes, &pane->packed,
                                   sketching->settings, error);
    }
    if (!pane->live || !es_sketch_update(pane->live, pane->pending, error)) {
        return false;
    }
    drop_pending(pane);
    es_buffer_release(&pane->packed);
    return true;
}

bool es_pane_add(es_pane *pane, const es_event *event, const es_sketching_settings *sketching,
                 es_error *error) {
    pane->pending = pane->pending ? pane->pending : es_batch_new(error);
    if (!pane->pending ||
        !es_batch_add(pane->pending, event->src, event->dst, event->delta, error)) {
        return false;
    }
    pane->events++;
    pane->touched = true;
    pane->pending_bytes += EVENT_BYTES + event->src.length + event->dst.length;
    const bool full = pane->live ? es_batch_size(pane->pending) >= BATCH_EVENTS
                                 : pane->pending_bytes >= (size_t)sketching->bytes / 2;
    return !full || absorb(pane, sketching, error);
}

bool es_sketch_compress(const es_sketch *sketch, es_buffer *packed, es_error *error) {
    es_bytes encoded = {0};
    uint8_t *bytes = es_sketch_encode(sketch, &encoded.size, error);
    encoded.data = bytes;
    const bool done = bytes && es_compress(encoded, packed, error);
    free(bytes);
    return done;
}

bool es_pane_pack(es_pane *pane, const es_sketching_settings *sketching, es_error *error) {
    const bool small = !pane->live;
    if (pane->pending && !absorb(pane, sketching, error)) {
        return false;
    }
    if (!pane->packed.size && !es_sketch_compress(pane->live, &pane->packed, error)) {
        return false;
    }
    if (small) {
        es_sketch_free(pane->live);
        pane->live = NULL;
    }
    return true;
}

typedef struct unpacking {
    es_sketch_source *source;
    void *context;
    es_buffer encoded;
} unpacking;

static const uint8_t *unpack(void *context, size_t index, size_t *size, es_error *error) {
    unpacking *state = context;
    es_bytes packed = {0};
    packed.data = state->source(state->context, index, &packed.size, error);
    const bool done =
        packed.data && es_decompress(packed, ES_MAX_UNPACKED_BYTES, &state->encoded, error);
    *size = state->encoded.size;
    return done ? state->encoded.data : NULL;
}

es_sketch *es_packed_sum(size_t count, es_sketch_source *source, void *context,
                         const es_settings *settings, es_error *error) {
    unpacking state = {source, context};
    es_sketch *sum =
        count ? es_sketch_sum(count, unpack, &state, error) : es_sketch_new(settings, error);
    es_buffer_release(&state.encoded);
    if (sum && !es_settings_match(settings, es_sketch_settings(sum), error)) {
        es_sketch_free(sum);
        return NULL;
    }
    return sum;
}
