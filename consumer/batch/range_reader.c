#include "batch/range_reader.h"

#include "runtime/clock.h"

#include <inttypes.h>

enum { TIMEOUT_MS = 60000, RECORDS_PER_REPORT = 4096 };

typedef struct reading {
    es_replay_progress *progress;
    const es_replay_range *range;
    es_decoder *decoder;
    es_aggregator aggregator;
    es_history history;
    int64_t first_event_ms; /* ES_TIME_MAX until there is one */
    int64_t next_offset;
    int64_t first_gap_end; /* where reading first went on after missing offsets; 0 for nowhere */
    int64_t told_offset;
    int64_t told_events;
    es_error failure;
} reading;

static void tell_progress(reading *state) {
    atomic_fetch_add(&state->progress->offsets_read, state->next_offset - state->told_offset);
    atomic_fetch_add(&state->progress->events,
                     state->aggregator.counts.events - state->told_events);
    state->told_offset = state->next_offset;
    state->told_events = state->aggregator.counts.events;
}

static void reject(reading *state, const es_record *record, const char *reason) {
    state->aggregator.counts.rejected++;
    state->aggregator.counts.lost_changes += state->decoder->mapping.lost_change;
    if (!atomic_exchange(&state->progress->has_warned, true)) {
        es_log(state->aggregator.aggregation->context, ES_LOG_WARNING,
               "rejected offset %" PRId64 " of %s/%d: %s. Any others are only counted",
               record->offset, record->topic, record->partition, reason);
    }
}

static bool count_record(reading *state, const es_record *record, es_error *error) {
    const es_config *config = state->aggregator.aggregation->config;
    const es_time_range period = state->aggregator.aggregation->period;
    const bool bounded = es_period_is_bounded(period);
    const int64_t written_ms = record->timestamp_ms;
    es_events *events = &state->decoder->events;
    if (bounded && !config->input.time_field && written_ms >= 0 &&
        (written_ms < period.from_ms || written_ms >= period.to_ms)) {
        return true;
    }
    if (!es_decode(state->decoder, record, &state->history, error) ||
        ((bounded || config->windows.window_ms) &&
         !es_events_set_time(events, &config->input, written_ms, error))) {
        if (es_is_rejection(error)) {
            reject(state, record, error->message);
        }
        return es_is_rejection(error);
    }
    state->aggregator.counts.skipped += !es_list_count(events);
    if (state->first_event_ms == ES_TIME_MAX && es_list_count(events) &&
        config->windows.window_ms) {
        state->first_event_ms = events->items[0].time_ms;
    }
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(events); i++) {
        done = es_aggregator_add(&state->aggregator, &events->items[i], written_ms, error);
    }
    return done;
}

static void skip_to(reading *state, int64_t offset) {
    if (offset > state->next_offset && state->next_offset < state->range->span.end) {
        state->first_gap_end = state->first_gap_end ? state->first_gap_end : offset;
        state->next_offset = es_min(offset, state->range->span.end);
    }
}

static bool visit(void *context, const es_record *record) {
    reading *state = context;
    es_error error;
    if (record->offset < state->next_offset) {
        es_fail(&state->failure, ES_ERROR_SYSTEM,
                "%s/%d was truncated or replaced during the replay", record->topic,
                record->partition);
        return false;
    }
    skip_to(state, record->offset);
    if (state->next_offset == state->range->span.end) {
        return false;
    }
    if (!count_record(state, record, &error)) {
        state->failure = error;
        return false;
    }
    if (++state->next_offset - state->told_offset >= RECORDS_PER_REPORT) {
        tell_progress(state);
    }
    return state->next_offset < state->range->span.end && !atomic_load(&state->progress->given_up);
}

static bool scan(reading *state, es_client *client, es_error *error) {
    es_partition_offset place = {state->range->topic, state->range->partition, state->next_offset};
    state->failure.status = ES_OK;
    if (!es_scan(client, &place, visit, state, error)) {
        return false;
    }
    if (state->failure.status != ES_OK) {
        *error = state->failure;
        return false;
    }
    skip_to(state, place.offset);
    return state->next_offset == state->range->span.end ||
           atomic_load(&state->progress->given_up) ||
           es_fail(error, ES_ERROR_UNAVAILABLE,
                   "%s/%d ends at offset %" PRId64 ", short of where it did when the replay began",
                   place.topic, place.partition, place.offset);
}

/* Transaction markers leave gaps too, but not below the log's start. */
static bool check_gaps(const reading *state, es_client *client, es_error *error) {
    const es_replay_range *range = state->range;
    es_offset_range now = {0};
    return !state->first_gap_end ||
           (es_partition_range(client, range->topic, range->partition, &now, error) &&
            (now.start < state->first_gap_end ||
             es_fail(error, ES_ERROR_SYSTEM,
                     "retention removed records of %s/%d during the replay; it now starts at "
                     "offset %" PRId64 ". Choose a later --from",
                     range->topic, range->partition, now.start)));
}

/* What retention has removed is older than the first event that is left, by up to the grace. */
static void tell_findings(const reading *state) {
    es_aggregation *aggregation = state->aggregator.aggregation;
    const int64_t bound_ms =
        es_min(state->first_event_ms + aggregation->store.grid.grace_ms + 1, es_epoch_ms());
    pthread_mutex_lock(&aggregation->lock);
    es_findings_add(&aggregation->findings, &state->history.findings);
    aggregation->cut_before_ms = state->range->cut ? es_max(aggregation->cut_before_ms, bound_ms)
                                                   : aggregation->cut_before_ms;
    pthread_mutex_unlock(&aggregation->lock);
}

bool es_read_range(es_replay_progress *progress, const es_replay_range *range, es_client *client,
                   es_decoder *decoder, es_error *error) {
    const es_context *context = progress->aggregation->context;
    reading state = {progress,
                     range,
                     decoder,
                     .first_event_ms = ES_TIME_MAX,
                     .next_offset = range->span.start,
                     .told_offset = range->span.start};
    es_retry retry = {.activity = "read on"};
    bool done = es_aggregator_open(&state.aggregator, progress->aggregation, error);
    for (int64_t from = state.next_offset; done && !scan(&state, client, error);
         from = state.next_offset) {
        if (state.next_offset > from) {
            es_retry_succeeded(context, &retry);
        }
        done = (!retry.since_ms || es_now_ms() - retry.since_ms < TIMEOUT_MS) &&
               es_retry_wait(context, &retry, error);
    }
    tell_progress(&state);
    if (!progress->aggregation->recount) {
        tell_findings(&state);
    }
    done =
        done && check_gaps(&state, client, error) && es_aggregator_finish(&state.aggregator, error);
    es_aggregator_release(&state.aggregator);
    return done;
}
