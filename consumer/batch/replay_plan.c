#include "batch/replay_plan.h"

#include "batch/batch_run.h"
#include "config/number_ranges.h"
#include "kafka/admin.h"
#include "report/offsets.h"

#include <inttypes.h>

/* September 2001 in epoch seconds, and more records than most partitions ever hold. */
#define LEAST_BARE_TIME INT64_C(1000000000)

static bool list_partitions(es_replay_plan *replay_plan, es_client *client, const es_config *config,
                            const char *topic, es_error *error) {
    int32_t count = 0;
    if (!es_partition_count(client, topic, &count, error)) {
        return false;
    }
    if (!count) {
        return es_fail(error, ES_ERROR_SYSTEM, "the topic %s does not exist at %s", topic,
                       config->kafka.brokers);
    }
    for (int32_t partition = 0; partition < count; partition++) {
        if (config->batch.only_partitions &&
            !es_ranges_hold(config->batch.only_partitions, partition)) {
            replay_plan->left_out++;
            continue;
        }
        es_replay_range *range = es_list_add(&replay_plan->ranges, error);
        if (!range || !es_partition_range(client, topic, partition, &range->span, error)) {
            return false;
        }
        range->topic = topic;
        range->partition = partition;
    }
    return true;
}

static bool settle_point(const es_replay_plan *replay_plan, es_range_end *point, es_error *error) {
    if (point->kind != ES_POINT_NUMBER) {
        return true;
    }
    point->kind = point->number < LEAST_BARE_TIME ? ES_POINT_OFFSET : ES_POINT_TIME;
    for (size_t i = 0; point->kind == ES_POINT_TIME && i < es_list_count(&replay_plan->ranges);
         i++) {
        if (replay_plan->ranges.items[i].span.end >= point->number) {
            return es_fail(error, ES_ERROR_ARGUMENT,
                           "%" PRId64 " can be an offset or a time; put offset: or time: before it",
                           point->number);
        }
    }
    return true;
}

/* Timestamps need not rise. No record before the first that reaches a time has reached it, but any
 * record up to the end can be older; so a time only ever moves the start. */
static bool narrow(es_replay_range *range, es_client *client, const es_config *config,
                   es_range_end from, es_range_end to, es_error *error) {
    int64_t start = from.kind == ES_POINT_OFFSET ? from.number : 0;
    if (from.kind == ES_POINT_TIME && !config->input.time_field && from.time_ms > 0) {
        es_partition_offset place = {range->topic, range->partition};
        if (!es_offset_at_time(client, &place, from.time_ms, error)) {
            return false;
        }
        start = place.offset < 0 ? range->span.end : place.offset;
        /* Unless an older record is left, those that are gone may have been in the range. */
        start = start > range->span.start ? start : 0;
    }
    range->cut = start < range->span.start;
    if (to.kind == ES_POINT_OFFSET) {
        range->span.end = es_min(range->span.end, to.number);
    }
    range->span.start = es_max(range->span.start, start);
    return true;
}

bool es_replay_plan_make(es_replay_plan *replay_plan, es_client *client, const es_config *config,
                         es_error *error) {
    *replay_plan = (es_replay_plan){0};
    bool done = true;
    for (size_t i = 0; done && i < config->job.topics.count; i++) {
        done = list_partitions(replay_plan, client, config, config->job.topics.items[i], error);
    }
    if (done && !es_list_count(&replay_plan->ranges)) {
        return es_fail(error, ES_ERROR_ARGUMENT,
                       "--only-partitions names none of the %zu partitions", replay_plan->left_out);
    }
    es_range_end from = config->batch.from;
    es_range_end to = config->batch.to;
    done = done && settle_point(replay_plan, &from, error) &&
           settle_point(replay_plan, &to, error) &&
           es_time_range_of(from, to, &replay_plan->period, error);
    replay_plan->by_offsets =
        (from.kind == ES_POINT_OFFSET && from.number) || to.kind == ES_POINT_OFFSET;
    for (size_t i = 0; done && i < es_list_count(&replay_plan->ranges); i++) {
        done = narrow(&replay_plan->ranges.items[i], client, config, from, to, error);
    }
    return done;
}

json_t *es_replay_plan_cut_note(const es_replay_plan *replay_plan, const es_context *context) {
    const es_replay_range *first = NULL;
    size_t count = 0;
    for (size_t i = es_list_count(&replay_plan->ranges); i-- > 0;) {
        first = replay_plan->ranges.items[i].cut ? &replay_plan->ranges.items[i] : first;
        count += replay_plan->ranges.items[i].cut;
    }
    if (!first) {
        return NULL;
    }
    json_t *note = es_json_format(
        "Retention %s cut the range in %zu partition%s: %s/%d has nothing before offset %" PRId64
        ".",
        es_period_is_bounded(replay_plan->period) ? "may have" : "has", count, count > 1 ? "s" : "",
        first->topic, first->partition, first->span.start);
    es_log(context, ES_LOG_WARNING, "%s", note ? json_string_value(note) : "out of memory");
    return note;
}

json_t *es_replay_plan_describe(const es_replay_plan *replay_plan, es_client *client,
                                const es_config *config, json_t *coverage) {
    const es_names *topics = &config->job.topics;
    json_t *offsets = json_array();
    for (size_t i = 0; i < es_list_count(&replay_plan->ranges); i++) {
        const es_replay_range *range = &replay_plan->ranges.items[i];
        es_position end = es_position_at_start(range->topic, range->partition);
        end.next_offset = range->span.end;
        offsets = es_json_append(offsets, es_offset_json(&end));
    }
    coverage =
        es_json_with(es_json_with(coverage, "offsets", offsets), "topics", es_names_json(topics));
    for (size_t i = 0; i < topics->count; i++) {
        es_topic_config described;
        if (es_describe_topic(client, topics->items[i], &described) && described.compacts) {
            coverage = es_coverage_with_note(coverage, es_compaction_note(topics->items[i]));
        }
    }
    if (replay_plan->by_offsets && config->windows.window_ms) {
        coverage = es_coverage_incomplete(
            coverage,
            json_string("The range is of offsets, and may hold only part of the window."));
    }
    if (replay_plan->left_out) {
        coverage = es_coverage_incomplete(
            coverage, es_json_format("--only-partitions has left out %zu of the partitions.",
                                     replay_plan->left_out));
    }
    return coverage;
}
