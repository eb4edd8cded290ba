#include "worker/pending_batch.h"

enum { EVENT_BYTES = 32, FULL_BYTES = 256 << 10, SIZES_PER_FULL = 16, LIMIT_BYTES = 8 << 20 };

void es_pending_batch_release(es_pending_batch *pending) {
    es_batch_free(pending->batch);
    *pending = (es_pending_batch){0};
}

bool es_pending_batch_add(es_pending_batch *pending, const es_events *events, es_error *error) {
    pending->batch = pending->batch ? pending->batch : es_batch_new(error);
    const size_t count = es_list_count(events);
    for (size_t i = 0; pending->batch && i < count; i++) {
        const es_event *event = &events->items[i];
        if (!es_batch_add(pending->batch, event->src, event->dst, event->delta, error)) {
            return false;
        }
        pending->bytes += EVENT_BYTES + event->src.length + event->dst.length;
    }
    return pending->batch != NULL;
}

bool es_pending_batch_is_full(const es_pending_batch *pending, int64_t sketch_bytes) {
    return pending->bytes >= FULL_BYTES || pending->bytes >= (size_t)sketch_bytes / SIZES_PER_FULL;
}

bool es_pending_batch_is_at_limit(const es_pending_batch *pending) {
    return pending->bytes >= LIMIT_BYTES;
}

bool es_pending_batch_flush(es_pending_batch *pending, es_sketch *sketch, es_error *error) {
    if (!pending->bytes) {
        return true;
    }
    const bool done = es_sketch_update(sketch, pending->batch, error);
    /* It is seldom that a snapshot makes a batch this long. */
    if (pending->bytes > 2 * FULL_BYTES) {
        es_pending_batch_release(pending);
    } else {
        es_batch_truncate(pending->batch, 0);
        pending->bytes = 0;
    }
    return done;
}
