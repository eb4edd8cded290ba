#include "worker/pending_batch.h"

enum { EVENT_BYTES = 32, RIPE_BYTES = 256 << 10, SIZES_PER_RIPE = 16, FULL_BYTES = 8 << 20 };

void es_intake_release(es_intake *intake) {
    es_batch_free(intake->batch);
    *intake = (es_intake){0};
}

bool es_intake_add(es_intake *intake, const es_events *events, es_error *error) {
    intake->batch = intake->batch ? intake->batch : es_batch_new(error);
    const size_t count = es_list_count(events);
    for (size_t i = 0; intake->batch && i < count; i++) {
        const es_event *event = &events->items[i];
        if (!es_batch_add(intake->batch, event->src, event->dst, event->delta, error)) {
            return false;
        }
        intake->bytes += EVENT_BYTES + event->src.length + event->dst.length;
    }
    return intake->batch != NULL;
}

bool es_intake_is_ripe(const es_intake *intake, int64_t sketch_bytes) {
    return intake->bytes >= RIPE_BYTES || intake->bytes >= (size_t)sketch_bytes / SIZES_PER_RIPE;
}

bool es_intake_is_full(const es_intake *intake) {
    return intake->bytes >= FULL_BYTES;
}

bool es_intake_pour(es_intake *intake, es_sketch *sketch, es_error *error) {
    if (!intake->bytes) {
        return true;
    }
    const bool done = es_sketch_update(sketch, intake->batch, error);
    /* It is seldom that a snapshot makes a batch this long. */
    if (intake->bytes > 2 * RIPE_BYTES) {
        es_intake_release(intake);
    } else {
        es_batch_truncate(intake->batch, 0);
        intake->bytes = 0;
    }
    return done;
}
