#include "worker/partition.h"

#include "runtime/number_text.h"
#include "worker/log_continuity.h"

#include <stdlib.h>

es_partition *es_partition_new(const char *topic, int32_t number, const es_settings *settings,
                               const es_window_grid *grid, es_updater *updater, es_error *error) {
    es_partition *partition = es_allocate(1, sizeof *partition, error);
    if (partition) {
        snprintf(partition->name, sizeof partition->name, "%s/%d", topic, number);
        partition->position = es_position_at_start(topic, number);
        partition->panes = (es_pane_store){settings, *grid, updater, partition->name};
        es_partition_reset(partition, NULL);
    }
    return partition;
}

void es_partition_free(es_partition *partition) {
    if (partition) {
        es_pane_store_clear(&partition->panes);
        free(partition);
    }
}

void es_partition_reset(es_partition *partition, const es_segment *end) {
    es_pane_store_clear(&partition->panes);
    partition->position = partition->checkpoint =
        end ? end->position
            : es_position_at_start(partition->position.topic, partition->position.partition);
    es_watermark_decode(&partition->watermark,
                        end ? (es_bytes){end->watermark.data, end->watermark.size} : (es_bytes){0});
    es_history_decode(&partition->history,
                      end ? (es_bytes){end->history.data, end->history.size} : (es_bytes){0});
    /* Release 1 has counted changes without a history. */
    partition->history.unknown_past =
        end && end->position.events && !partition->history.resnapshot.has_changes;
    partition->gap = end ? end->gap : (es_input_gap){0};
    partition->from_digest = end ? end->to_digest : ES_START_DIGEST;
    partition->unsaved = partition->at_end = partition->flushed = false;
}

/* What is gone came after the panes that were closed, and before now. */
void es_partition_note_losses(es_partition *partition, bool from_start, int64_t wall_ms) {
    const es_window_grid *grid = &partition->panes.grid;
    es_input_gap *gap = &partition->gap;
    if (grid->window_ms && gap->losses != es_losses_of(&partition->position)) {
        const int64_t from_ms =
            from_start ? ES_TIME_MIN
                       : es_max(ES_TIME_MIN, es_closed_before(grid, partition->watermark.time_ms));
        *gap =
            (es_input_gap){{gap->losses ? es_min(gap->times.from_ms, from_ms) : from_ms, wall_ms},
                           true,
                           es_losses_of(&partition->position)};
    }
}

static void reject_untimely(const es_partition *partition, const es_event *first, bool late,
                            size_t refused, size_t all, es_rejection *rejection) {
    char others[96] = "";
    if (refused < all) {
        snprintf(others, sizeof others, "; %zu of its %zu events are on time, and were counted",
                 all - refused, all);
    }
    rejection->rejected = true;
    rejection->kind = late ? ES_COUNTER_LATE : ES_COUNTER_TOO_EARLY;
    es_error_set(&rejection->reason, ES_ERROR_INPUT,
                 "%s: its time is %s, and the partition's is %s%s", late ? "late" : "too far ahead",
                 es_time_text(first->time_ms).text, es_time_text(partition->watermark.time_ms).text,
                 others);
}

static bool add_events(es_partition *partition, const es_events *events, int64_t written_ms,
                       int64_t wall_ms, es_rejection *rejection, es_error *error) {
    es_position *at = &partition->position;
    const es_window_grid *grid = &partition->panes.grid;
    const size_t count = es_list_count(events);
    const es_event *first_refused = NULL;
    size_t refused = 0;
    bool first_is_late = false;
    bool too_early = false;
    for (const es_event *event = events->items; event && event < events->items + count; event++) {
        const es_timing timing = grid->window_ms
                                     ? es_watermark_admit(&partition->watermark, grid,
                                                          event->time_ms, written_ms, wall_ms)
                                     : ES_ON_TIME;
        if (partition->gap.open && timing == ES_ON_TIME) {
            partition->gap.times.to_ms =
                es_min(partition->gap.times.to_ms, event->time_ms + grid->grace_ms + 1);
            partition->gap.open = false;
        }
        if (timing != ES_ON_TIME) {
            at->late += timing == ES_LATE;
            too_early |= timing == ES_TOO_EARLY;
            first_is_late = refused ? first_is_late : timing == ES_LATE;
            first_refused = refused++ ? first_refused : event;
        } else if (!es_pane_store_add_event(&partition->panes, ES_NO_GROUP, event, error)) {
            return false;
        }
    }
    at->events += (int64_t)(count - refused);
    at->skipped += !count;
    at->rejected += too_early;
    if (first_refused) {
        reject_untimely(partition, first_refused, first_is_late, refused, count, rejection);
    }
    return true;
}

bool es_partition_add_record(es_partition *partition, es_decoder *decoder,
                             const es_input_settings *input, const es_record *record,
                             int64_t wall_ms, es_rejection *rejection, es_error *error) {
    es_position *at = &partition->position;
    rejection->rejected = false;
    if (es_decode(decoder, record, &partition->history, error) &&
        (!partition->panes.grid.window_ms ||
         es_events_set_time(&decoder->events, input, record->timestamp_ms, error))) {
        if (!add_events(partition, &decoder->events, record->timestamp_ms, wall_ms, rejection,
                        error)) {
            return false;
        }
    } else if (es_is_rejection(error)) {
        const bool lost_change = decoder->mapping.lost_change;
        const es_counter kind =
            error->status == ES_ERROR_LIMIT ? ES_COUNTER_PAST_LIMIT : ES_COUNTER_MALFORMED;
        *rejection = (es_rejection){true, lost_change ? ES_COUNTER_LOST_CHANGES : kind, *error};
        at->rejected++;
        at->lost_changes += lost_change;
    } else {
        return false;
    }
    if (at->first.offset < 0) {
        at->first = es_record_checksum_of(record);
    }
    at->next_offset = record->offset + 1;
    partition->unsaved = true;
    partition->at_end = false;
    return true;
}

void es_partition_note_last(es_partition *partition, const es_record *record) {
    partition->position.last = es_record_checksum_of(record);
}

/* An empty partition gets a segment too, so that reports can tell that it is covered. */
void es_partition_reach_end(es_partition *partition, int64_t offset) {
    partition->unsaved |=
        offset > partition->position.next_offset || partition->from_digest == ES_START_DIGEST;
    partition->position.next_offset = es_max(partition->position.next_offset, offset);
    partition->at_end = true;
}

bool es_partition_make_task(es_partition *partition, bool flush, es_write_task *task,
                            es_error *error) {
    *task = (es_write_task){partition->checkpoint, partition->from_digest};
    if (!flush || !partition->unsaved) {
        return true;
    }
    task->segment = es_segment_new(partition->from_digest, &partition->position, error);
    if (!task->segment) {
        return false;
    }
    es_watermark_encode(&partition->watermark, &task->segment->watermark);
    es_history_encode(&partition->history, &task->segment->history);
    task->segment->gap = partition->gap;
    partition->from_digest = task->digest = task->segment->to_digest;
    partition->checkpoint = partition->position;
    partition->unsaved = false;
    partition->flushed = true;
    return es_pane_store_hand_over(&partition->panes, &task->panes, error) &&
           es_buffer_check(&task->segment->watermark, error) &&
           es_buffer_check(&task->segment->history, error);
}

void es_write_task_release(es_write_task *task) {
    es_segment_free(task->segment);
    task->segment = NULL;
    es_pane_store_clear(&task->panes);
}

void es_partition_take_result(es_partition *partition, const es_write_task *task) {
    partition->restored &= task->result == ES_WRITE_STORED;
    if (task->result == ES_WRITE_STORED) {
        partition->stored_epoch_ms = task->stored_epoch_ms;
        partition->stored_bytes = task->stored_bytes;
    }
    /* The chain is from before the replacement, and restoring from it brings that to light. */
    if (task->result == ES_WRITE_LOG_REPLACED) {
        es_partition_reset(partition, NULL);
    }
}
