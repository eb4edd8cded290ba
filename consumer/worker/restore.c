#include "worker/restore.h"

#include "aggregate/pane_encoding.h"
#include "runtime/clock.h"
#include "state/manifest.h"
#include "worker/log_continuity.h"

#include <inttypes.h>

/* A new leader can report too short a log for a moment. */
enum { SECOND_LOOK_MS = 1000 };

static bool open_snapshot(const es_config *config, const es_snapshot *snapshot,
                          es_partition *opened, es_error *error) {
    const es_position *at = &snapshot->manifest.position;
    es_buffer bytes = {0};
    *opened = (es_partition){*at, .checkpoint = *at, .stored = true,
                             .snapshot_epoch_ms = snapshot->manifest.written_ms,
                             .snapshot_bytes = (int64_t)snapshot->manifest.payload_bytes};
    bool done = es_payload_unpack(&snapshot->payload, &snapshot->manifest, &bytes, error);
    if (done && config->windows.window_ms) {
        opened->panes = es_pane_store_decode((es_bytes){bytes.data, bytes.size}, &config->windows,
                                             &config->sketch, error);
    } else if (done) {
        opened->sketch = es_sketch_decode(bytes.data, bytes.size, error);
        done = opened->sketch && es_settings_match(config->sketch.settings,
                                                   es_sketch_settings(opened->sketch), error);
    }
    es_buffer_release(&bytes);
    if (!done) {
        es_partition_release(opened);
    }
    return es_partition_is_restored(opened);
}

/* Takes the furthest sound snapshot, if it is ahead of what the partition holds. */
static bool load(es_state_topic *store, es_partition *partition, es_error *error) {
    es_position *at = &partition->position;
    while (true) {
        es_snapshot snapshot = {0};
        const bool fetched =
            es_state_topic_fetch(store, at->topic, at->partition,
                                 es_partition_is_restored(partition) ? at : NULL, &snapshot, error);
        if (!fetched || !snapshot.payload.size) {
            return fetched;
        }
        es_partition opened;
        const bool sound = open_snapshot(store->config, &snapshot, &opened, error);
        es_buffer_release(&snapshot.payload);
        if (sound) {
            es_partition_release(partition);
            *partition = opened;
            es_metrics_add(store->context->metrics, ES_COUNTER_RESTORES, 1);
            es_log(store->context, ES_LOG_INFO, "restored %s/%d at offset %" PRId64, at->topic,
                   at->partition, at->next_offset);
            return true;
        }
        const es_error cause = *error;
        if (cause.status != ES_ERROR_INPUT) {
            return es_fail_at(error, "the snapshot of %s/%d", at->topic, at->partition);
        }
        if (!es_state_topic_discard(store, &snapshot.manifest, cause.message, error)) {
            return false;
        }
    }
}

/* Whether the job has read this partition before, even if nothing usable is left of that. */
static bool was_read_before(const es_state_topic *store, const es_position *at) {
    for (size_t i = 0; i < es_list_count(&store->index.entries); i++) {
        const es_position *listed = &store->index.entries.items[i].manifest.position;
        if (es_position_is_of(listed, at->topic, at->partition) && listed->start_offset == 0) {
            return true;
        }
    }
    return false;
}

static bool start_afresh(es_state_topic *store, es_partition *partition, es_error *error) {
    es_position *at = &partition->position;
    es_offset_range span;
    if (!es_partition_range(store->client, at->topic, at->partition, &span, error)) {
        return false;
    }
    /* For a job that had the beginning, its loss is a break like any other. */
    if (span.start > 0 && !was_read_before(store, at)) {
        at->start_offset = at->next_offset = span.start;
        es_log(store->context, ES_LOG_WARNING,
               "the beginning of %s/%d is gone: counting starts at offset %" PRId64
               ", and reports will not be complete",
               at->topic, at->partition, span.start);
    }
    partition->checkpoint = *at;
    if (store->config->windows.window_ms) {
        partition->panes =
            es_pane_store_new(&store->config->windows, &store->config->sketch, error);
    } else {
        partition->sketch = es_sketch_new(store->config->sketch.settings, error);
    }
    return es_partition_is_restored(partition);
}

static bool check_log(es_state_topic *store, es_partition *partition, es_error *error) {
    es_position *at = &partition->position;
    es_log_check check;
    if (!es_check_log(store->client, at, &check, error)) {
        return false;
    }
    if (check.span.end < at->next_offset) {
        es_sleep_ms(SECOND_LOOK_MS);
        if (!es_check_log(store->client, at, &check, error)) {
            return false;
        }
    }
    const es_input_loss kind = es_find_input_loss(at, &check);
    if (kind == ES_LOST_NOTHING) {
        return true;
    }
    es_position resumed = *at;
    es_accept_input_loss(&resumed, &check, kind);
    if (store->config->worker.on_data_loss == ES_LOSS_STOP) {
        return es_fail(
            error, ES_ERROR_SYSTEM,
            "%s/%d: %s. Either pass --on-data-loss continue, to keep what was counted and "
            "read on from offset %" PRId64 " with reports marked as not complete, or "
            "start a new job under another --job, to count only what the topic holds now",
            at->topic, at->partition, resumed.loss, resumed.next_offset);
    }
    es_log(store->context, ES_LOG_WARNING,
           "%s/%d: %s. Reading on from offset %" PRId64 "; reports will not be complete", at->topic,
           at->partition, resumed.loss, resumed.next_offset);
    *partition =
        (es_partition){resumed,          partition->sketch,         resumed,
                       .has_read = true, .panes = partition->panes, .pending = partition->pending};
    return true;
}

bool es_restore(es_state_topic *store, es_partition *partition, es_error *error) {
    if (!load(store, partition, error) ||
        (!es_partition_is_restored(partition) && !start_afresh(store, partition, error)) ||
        !check_log(store, partition, error)) {
        return false;
    }
    partition->audited_ms = es_now_ms();
    return true;
}
