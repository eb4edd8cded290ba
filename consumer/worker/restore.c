#include "worker/restore.h"

#include "runtime/clock.h"
#include "state/chain_writer.h"
#include "state/format1_migration.h"
#include "worker/log_continuity.h"

#include <inttypes.h>

/* A new leader can report too short a log for a moment. */
enum { SECOND_LOOK_MS = 1000 };

static es_partition_index *index_of(const es_state_topic *state, const es_partition *partition) {
    return es_index_find(&state->index, partition->position.topic, partition->position.partition);
}

/* One that comes straight back in a rebalance needs no new claim. */
static bool is_still_owned(const es_state_topic *state, const es_partition *partition) {
    const es_partition_index *indexed = index_of(state, partition);
    return partition->restored && es_owns_chain(indexed) &&
           es_chain_digest(&indexed->chain) == partition->from_digest;
}

static bool claim_all(es_state_topic *state, const es_partitions *partitions, es_error *error) {
    bool done = es_state_topic_refresh(state, error);
    for (size_t i = 0; done && i < es_list_count(partitions); i++) {
        es_partition *partition = partitions->items[i];
        const es_position *at = &partition->position;
        partition->restored = is_still_owned(state, partition);
        if (!partition->restored) {
            es_partition_index *indexed =
                es_index_get(&state->index, at->topic, at->partition, error);
            done = indexed && es_claim_partition(state, indexed, error);
        }
    }
    return done && es_state_topic_flush(state, error) && es_state_topic_refresh(state, error);
}

/* Whether the job has had the partition's beginning, even if nothing usable is left of that. */
static bool had_beginning(const es_partition_index *indexed) {
    bool had = false;
    for (size_t i = 0; i < es_list_count(&indexed->segments); i++) {
        had |= indexed->segments.items[i]->position.start_offset == 0;
    }
    for (size_t i = 0; i < es_list_count(&indexed->format1); i++) {
        had |= indexed->format1.items[i].position.start_offset == 0;
    }
    return had;
}

static bool start_afresh(es_state_topic *state, es_partition *partition, es_error *error) {
    es_position *at = &partition->position;
    es_offset_range range;
    if (!es_partition_range(state->client, at->topic, at->partition, &range, error)) {
        return false;
    }
    /* For a job that had the beginning, its loss is a loss of input like any other. */
    if (range.start > 0 && !had_beginning(index_of(state, partition))) {
        at->start_offset = at->next_offset = range.start;
        partition->checkpoint = *at;
        es_partition_note_losses(partition, true, es_epoch_ms());
        es_log(state->context, ES_LOG_WARNING,
               "the beginning of %s is gone: counting starts at offset %" PRId64
               ", and %s not be complete",
               partition->name, range.start,
               state->grid.window_ms ? "windows from before that will" : "reports will");
    }
    return true;
}

static bool go_to_chain_end(es_state_topic *state, es_partition *partition, es_error *error) {
    const es_chain *chain = &index_of(state, partition)->chain;
    const es_segment *end = es_chain_end(chain);
    if (es_chain_digest(chain) == partition->from_digest && (end || partition->unsaved)) {
        return true;
    }
    es_partition_reset(partition, end);
    if (!end) {
        return start_afresh(state, partition, error);
    }
    es_partition_note_losses(partition, true, es_epoch_ms());
    es_metrics_add(state->context->metrics, ES_COUNTER_RESTORES, 1);
    es_log(state->context, ES_LOG_INFO, "restored %s at offset %" PRId64, partition->name,
           end->position.next_offset);
    return true;
}

/* Input is not lost where a later owner has counted it, as while this worker was frozen. */
static bool confirm_claim(es_state_topic *state, const es_partition *partition, es_error *error) {
    if (!es_state_topic_refresh(state, error)) {
        return false;
    }
    const es_partition_index *indexed = index_of(state, partition);
    return (es_holds_claim(indexed) &&
            es_chain_digest(&indexed->chain) == partition->from_digest) ||
           es_fail(error, ES_ERROR_UNAVAILABLE, "another worker has also written to %s",
                   partition->name);
}

static bool check_input(es_state_topic *state, es_partition *partition, es_error *error) {
    const es_position *at = &partition->position;
    es_log_check check;
    if (!es_check_log(state->client, at, &check, error)) {
        return false;
    }
    if (check.range.end < at->next_offset) {
        es_pause(state->context, SECOND_LOOK_MS);
        if (!es_check_log(state->client, at, &check, error)) {
            return false;
        }
    }
    const es_input_loss kind = es_find_input_loss(at, &check);
    if (kind == ES_LOST_NOTHING) {
        return true;
    }
    if (!confirm_claim(state, partition, error)) {
        return false;
    }
    es_position resumed = *at;
    es_accept_input_loss(&resumed, &check, kind);
    if (state->config->worker.on_data_loss == ES_LOSS_STOP) {
        return es_fail(
            error, ES_ERROR_SYSTEM,
            "%s: %s. Either pass --on-data-loss continue, to keep what was counted and "
            "read on from offset %" PRId64 " with reports marked as not complete, or "
            "start a new job under another --job, to count only what the topic holds now",
            partition->name, resumed.loss, resumed.next_offset);
    }
    es_log(state->context, ES_LOG_WARNING,
           "%s: %s. Reading on from offset %" PRId64 "; reports will not be complete",
           partition->name, resumed.loss, resumed.next_offset);
    partition->position = partition->checkpoint = resumed;
    es_partition_note_losses(partition, kind == ES_LOST_TO_TRUNCATION, es_epoch_ms());
    partition->unsaved = true;
    return true;
}

/* The chain is adopted last, so that a worker which stops for lost input has given up nothing. */
static bool restore(es_state_topic *state, es_partition *partition, es_error *error) {
    if (partition->restored) {
        return check_input(state, partition, error);
    }
    if (!es_convert_format1(state, partition->position.topic, partition->position.partition,
                            error)) {
        return false;
    }
    es_partition_index *indexed = index_of(state, partition);
    if (!es_holds_claim(indexed)) {
        return es_fail(error, ES_ERROR_UNAVAILABLE, "another worker has also claimed %s",
                       partition->name);
    }
    if (!go_to_chain_end(state, partition, error) || !check_input(state, partition, error)) {
        return false;
    }
    const es_stored_extent extent = es_stored_extent_of(indexed);
    partition->stored_epoch_ms = extent.written_ms;
    partition->stored_bytes = extent.bytes;
    partition->restored = es_adopt_chain(state, indexed, error);
    return partition->restored;
}

bool es_restore(es_state_topic *state, const es_partitions *partitions, es_error *error) {
    bool done = claim_all(state, partitions, error);
    for (size_t i = 0; done && i < es_list_count(partitions); i++) {
        done = (!es_stopping(state->context) || es_fail(error, ES_ERROR_UNAVAILABLE, "stopped")) &&
               restore(state, partitions->items[i], error);
    }
    return done && es_state_topic_flush(state, error);
}
