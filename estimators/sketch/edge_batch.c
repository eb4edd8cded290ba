/* Filling a batch: ids are checked and turned into keys, and text ids are kept as labels. */
#include "sketch/edge_batch.h"

#include "base/hash.h"
#include "base/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

es_batch *es_batch_new(es_error *error) {
    return es_allocate(1, sizeof(es_batch), error);
}

void es_batch_free(es_batch *batch) {
    if (batch) {
        free(batch->src);
        es_buffer_release(&batch->labels);
        free(batch);
    }
}

/* The four columns share one allocation, which `src` owns. */
static bool grow(es_batch *batch, es_error *error) {
    const size_t capacity = batch->capacity ? 2 * batch->capacity : 64;
    int64_t *columns = es_allocate(capacity, 4 * sizeof *columns, error);
    if (!columns) {
        return false;
    }
    const es_batch old = *batch;
    batch->src = columns;
    batch->dst = columns + capacity;
    batch->delta = columns + (2 * capacity);
    batch->labels_at = (size_t *)(columns + (3 * capacity));
    batch->capacity = capacity;
    for (size_t i = 0; i < old.size; i++) {
        batch->src[i] = old.src[i];
        batch->dst[i] = old.dst[i];
        batch->delta[i] = old.delta[i];
        batch->labels_at[i] = old.labels_at[i];
    }
    free(old.src);
    return true;
}

static bool add_label(es_batch *batch, es_id id, int64_t *key, es_error *error) {
    char spelled[24];
    if (!id.text) {
        id = es_id_text(spelled, (size_t)snprintf(spelled, sizeof spelled, "%" PRId64, id.integer));
    }
    if (id.length == 0) {
        return es_fail(error, ES_ERROR_INPUT, "an id is empty");
    }
    if (id.length > ES_MAX_ID_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT, "an id has %zu bytes, and the limit is %d", id.length,
                       ES_MAX_ID_BYTES);
    }
    *key = es_text_key(id.text, id.length);
    es_put_varint(&batch->labels, id.length);
    es_put_bytes(&batch->labels, id.text, id.length);
    return es_buffer_check(&batch->labels, error);
}

static inline bool add_id(es_batch *batch, es_id id, int64_t *key, es_error *error) {
    *key = id.integer;
    const bool integer = !id.text || es_parse_integer(id.text, id.length, key);
    return (integer && !es_key_is_text(*key)) || add_label(batch, id, key, error);
}

bool es_batch_add(es_batch *batch, es_id src, es_id dst, int64_t delta, es_error *error) {
    if (delta > ES_MAX_DELTA || delta < -ES_MAX_DELTA) {
        return es_fail(error, ES_ERROR_LIMIT, "a change of %" PRId64 " is past the limit of 10^12",
                       delta);
    }
    if (batch->size == batch->capacity && !grow(batch, error)) {
        return false;
    }
    const size_t event = batch->size;
    batch->labels_at[event] = batch->labels.size;
    batch->delta[event] = delta;
    if (!add_id(batch, src, &batch->src[event], error) ||
        !add_id(batch, dst, &batch->dst[event], error)) {
        batch->labels.size = batch->labels_at[event];
        batch->labels.failed = false;
        return false;
    }
    batch->size++;
    return true;
}

static bool add_one_by_one(es_batch *batch, const int64_t *src, const int64_t *dst,
                           const int64_t *delta, size_t count, es_error *error) {
    const size_t before = batch->size;
    for (size_t i = 0; i < count; i++) {
        if (!es_batch_add(batch, es_id_integer(src[i]), es_id_integer(dst[i]), delta ? delta[i] : 1,
                          error)) {
            es_batch_truncate(batch, before);
            return false;
        }
    }
    return true;
}

bool es_batch_add_integers(es_batch *batch, const int64_t *src, const int64_t *dst,
                           const int64_t *delta, size_t count, es_error *error) {
    while (batch->capacity - batch->size < count) {
        if (!grow(batch, error)) {
            return false;
        }
    }
    /* Has the top bit where an id is negative, and may need a label, or a delta is past the limit.
     */
    uint64_t unusual = 0;
    const es_batch to = *batch;
    for (size_t i = 0; i < count; i++) {
        const uint64_t change = delta ? (uint64_t)delta[i] : 1;
        unusual |= (uint64_t)(src[i] | dst[i]) | (ES_MAX_DELTA - change) | (ES_MAX_DELTA + change);
        to.src[to.size + i] = src[i];
        to.dst[to.size + i] = dst[i];
        to.delta[to.size + i] = (int64_t)change;
        to.labels_at[to.size + i] = to.labels.size;
    }
    if (unusual >> 63) {
        return add_one_by_one(batch, src, dst, delta, count, error);
    }
    batch->size += count;
    return true;
}

size_t es_batch_size(const es_batch *batch) {
    return batch->size;
}

void es_batch_truncate(es_batch *batch, size_t size) {
    if (size < batch->size) {
        batch->labels.size = batch->labels_at[size];
        batch->size = size;
    }
}

void es_batch_labels(const es_batch *batch, size_t event, es_label labels[2]) {
    const int64_t keys[] = {batch->src[event], batch->dst[event]};
    size_t at = batch->labels_at[event];
    for (size_t end = 0; end < 2; end++) {
        labels[end] = (es_label){0};
        if (es_key_is_text(keys[end])) {
            es_reader reader = {batch->labels.data + at, batch->labels.size - at, false};
            labels[end].length = es_get_varint(&reader);
            labels[end].text = es_get_bytes(&reader, labels[end].length);
            at = batch->labels.size - reader.left;
        }
    }
}
