#include "coordinator/latest_snapshots.h"

#include "state/job_setup.h"
#include "state/payload.h"
#include "runtime/clock.h"

#include <stdlib.h>

void es_holdings_release(es_holdings *holdings) {
    for (size_t i = 0; i < es_list_count(&holdings->list); i++) {
        es_buffer_release(&holdings->list.items[i].snapshot.payload);
    }
    es_list_release(&holdings->list);
}

static int compare_holdings(const void *left, const void *right) {
    const es_holding *one = left;
    const es_holding *other = right;
    return es_partition_order(one->topic, one->partition, other->topic, other->partition);
}

static bool add_partitions(es_holdings *holdings, es_store *store, const char *topic, int32_t count,
                           es_error *error) {
    int32_t known = 0;
    for (size_t i = 0; i < es_list_count(&holdings->list); i++) {
        known += holdings->list.items[i].topic == topic;
    }
    const bool compacted = known < count && es_job_input_is_compacted(store, topic);
    for (int32_t partition = known; partition < count; partition++) {
        es_holding *holding = es_list_add(&holdings->list, error);
        if (!holding) {
            return false;
        }
        *holding = (es_holding){.topic = topic, .partition = partition, .compacted = compacted};
        holdings->changed = true;
    }
    if (known < count) {
        qsort(holdings->list.items, es_list_count(&holdings->list), sizeof(es_holding),
              compare_holdings);
    }
    return true;
}

bool es_holdings_survey(es_holdings *holdings, es_store *store, es_error *error) {
    const es_names *topics = &store->context->config.topics;
    for (size_t i = 0; i < topics->count; i++) {
        int32_t count = 0;
        if (!es_partition_count(store->client, topics->items[i], &count, error)) {
            return false;
        }
        /* A topic that was made again with fewer partitions has still had the others. */
        for (size_t listed = 0; listed < es_list_count(&store->index.listings); listed++) {
            const es_position *at = &store->index.listings.items[listed].manifest.position;
            if (at->partition >= count && strcmp(at->topic, topics->items[i]) == 0) {
                count = at->partition + 1;
            }
        }
        if (!add_partitions(holdings, store, topics->items[i], count, error)) {
            return false;
        }
    }
    return true;
}

bool es_holdings_update(es_holdings *holdings, es_store *store, es_error *error) {
    for (size_t i = 0; i < es_list_count(&holdings->list) && !es_stopping(store->context); i++) {
        es_holding *holding = &holdings->list.items[i];
        const es_manifest held = holding->snapshot.manifest;
        if (!es_store_fetch(store, holding->topic, holding->partition,
                            holding->snapshot.payload.size ? &held.position : NULL,
                            &holding->snapshot, error)) {
            return false;
        }
        holdings->changed |= holding->snapshot.manifest.digest != held.digest;
        if (!held.digest || holding->snapshot.manifest.position.events != held.position.events) {
            holding->moved_ms = es_now_ms();
            holding->awaited_offset = 0;
        }
    }
    return true;
}

typedef struct summing {
    es_snapshot **snapshots;
    size_t current;
    es_buffer sketch;
} summing;

static const uint8_t *unpack(void *context, size_t index, size_t *size, es_error *error) {
    summing *state = context;
    const es_snapshot *snapshot = state->snapshots[index];
    state->current = index;
    const bool done =
        es_payload_unpack(&snapshot->payload, &snapshot->manifest, &state->sketch, error);
    *size = state->sketch.size;
    return done ? state->sketch.data : NULL;
}

void es_blame_snapshot(es_store *store, es_snapshot *snapshot, es_error *error) {
    const es_error cause = *error;
    const es_manifest manifest = snapshot->manifest;
    if (cause.status != ES_ERROR_INPUT) {
        es_error_prefix(error, "adding the snapshot of %s/%d", manifest.position.topic,
                        manifest.position.partition);
        return;
    }
    es_buffer_release(&snapshot->payload);
    *snapshot = (es_snapshot){0};
    if (es_store_discard(store, &manifest, cause.message, error)) {
        es_error_set(error, ES_ERROR_UNAVAILABLE, "a snapshot had to be discarded");
    }
}

es_sketch *es_holdings_sum(es_holdings *holdings, es_store *store, es_error *error) {
    const es_settings *settings = store->context->config.sketch;
    summing state = {.snapshots = (es_snapshot **)es_allocate(es_list_count(&holdings->list),
                                                              sizeof(void *), error)};
    if (!state.snapshots) {
        return NULL;
    }
    size_t count = 0;
    for (size_t i = 0; i < es_list_count(&holdings->list); i++) {
        if (holdings->list.items[i].snapshot.payload.size) {
            state.snapshots[count++] = &holdings->list.items[i].snapshot;
        }
    }
    es_sketch *sum =
        count ? es_sketch_sum(count, unpack, &state, error) : es_sketch_new(settings, error);
    if (sum && !es_settings_match(settings, es_sketch_settings(sum), error)) {
        es_sketch_free(sum);
        sum = NULL;
    }
    if (!sum && count) {
        es_blame_snapshot(store, state.snapshots[state.current], error);
    }
    es_buffer_release(&state.sketch);
    free((void *)state.snapshots);
    return sum;
}
