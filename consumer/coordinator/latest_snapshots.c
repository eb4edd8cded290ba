#include "coordinator/latest_snapshots.h"

#include "runtime/clock.h"
#include "state/job_setup.h"
#include "state/manifest.h"

#include <stdlib.h>

void es_latest_snapshots_release(es_latest_snapshots *latest) {
    for (size_t i = 0; i < es_list_count(&latest->list); i++) {
        es_buffer_release(&latest->list.items[i].snapshot.payload);
    }
    es_list_release(&latest->list);
}

static int compare_latest(const void *left, const void *right) {
    const es_latest_snapshot *one = left;
    const es_latest_snapshot *other = right;
    return es_partition_order(one->topic, one->partition, other->topic, other->partition);
}

static bool add_partitions(es_latest_snapshots *latest, es_state_topic *store, const char *topic,
                           int32_t count, es_error *error) {
    int32_t known = 0;
    for (size_t i = 0; i < es_list_count(&latest->list); i++) {
        known += latest->list.items[i].topic == topic;
    }
    const bool compacted = known < count && es_job_input_is_compacted(store, topic);
    for (int32_t partition = known; partition < count; partition++) {
        es_latest_snapshot *input = es_list_add(&latest->list, error);
        if (!input) {
            return false;
        }
        *input =
            (es_latest_snapshot){.topic = topic, .partition = partition, .compacted = compacted};
        latest->changed = true;
    }
    if (known < count) {
        qsort(latest->list.items, es_list_count(&latest->list), sizeof(es_latest_snapshot),
              compare_latest);
    }
    return true;
}

bool es_latest_snapshots_add_partitions(es_latest_snapshots *latest, es_state_topic *store,
                                        es_error *error) {
    const es_names *topics = &store->config->job.topics;
    for (size_t i = 0; i < topics->count; i++) {
        int32_t count = 0;
        if (!es_partition_count(store->client, topics->items[i], &count, error)) {
            return false;
        }
        /* A topic that was made again with fewer partitions has still had the others. */
        for (size_t listed = 0; listed < es_list_count(&store->index.entries); listed++) {
            const es_position *at = &store->index.entries.items[listed].manifest.position;
            if (at->partition >= count && strcmp(at->topic, topics->items[i]) == 0) {
                count = at->partition + 1;
            }
        }
        if (!add_partitions(latest, store, topics->items[i], count, error)) {
            return false;
        }
    }
    return true;
}

bool es_latest_snapshots_update(es_latest_snapshots *latest, es_state_topic *store,
                                es_error *error) {
    for (size_t i = 0; i < es_list_count(&latest->list) && !es_stopping(store->context); i++) {
        es_latest_snapshot *input = &latest->list.items[i];
        const es_manifest held = input->snapshot.manifest;
        if (!es_state_topic_fetch(store, input->topic, input->partition,
                                  input->snapshot.payload.size ? &held.position : NULL,
                                  &input->snapshot, error)) {
            return false;
        }
        latest->changed |= input->snapshot.manifest.digest != held.digest;
        if (!held.digest || input->snapshot.manifest.position.events != held.position.events) {
            input->moved_ms = es_now_ms();
            input->awaited_offset = 0;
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

void es_discard_if_damaged(es_state_topic *store, es_snapshot *snapshot, es_error *error) {
    const es_error cause = *error;
    const es_manifest manifest = snapshot->manifest;
    if (cause.status != ES_ERROR_INPUT) {
        es_error_prefix(error, "adding the snapshot of %s/%d", manifest.position.topic,
                        manifest.position.partition);
        return;
    }
    es_buffer_release(&snapshot->payload);
    *snapshot = (es_snapshot){0};
    if (es_state_topic_discard(store, &manifest, cause.message, error)) {
        es_error_set(error, ES_ERROR_UNAVAILABLE, "a snapshot had to be discarded");
    }
}

es_sketch *es_latest_snapshots_sum(es_latest_snapshots *latest, es_state_topic *store,
                                   es_error *error) {
    const es_settings *settings = store->config->sketch.settings;
    summing state = {.snapshots = (es_snapshot **)es_allocate(es_list_count(&latest->list),
                                                              sizeof(void *), error)};
    if (!state.snapshots) {
        return NULL;
    }
    size_t count = 0;
    for (size_t i = 0; i < es_list_count(&latest->list); i++) {
        if (latest->list.items[i].snapshot.payload.size) {
            state.snapshots[count++] = &latest->list.items[i].snapshot;
        }
    }
    es_sketch *sum =
        count ? es_sketch_sum(count, unpack, &state, error) : es_sketch_new(settings, error);
    if (sum && !es_settings_match(settings, es_sketch_settings(sum), error)) {
        es_sketch_free(sum);
        sum = NULL;
    }
    if (!sum && count) {
        es_discard_if_damaged(store, state.snapshots[state.current], error);
    }
    es_buffer_release(&state.sketch);
    free((void *)state.snapshots);
    return sum;
}
