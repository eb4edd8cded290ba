/* Reads the offsets of a report, and compares them with those of another report or of the
 * topics. */
#include "report/offsets.h"

#include <math.h>

json_t *es_offset_json(const es_position *position) {
    json_t *offset =
        json_pack("{ss si sI}", "topic", position->topic, "partition", position->partition,
                  "next_offset", (json_int_t)position->next_offset);
    return position->generation
               ? es_json_with(offset, "generation", json_integer(position->generation))
               : offset;
}

static es_position position_of(const json_t *offset) {
    const char *topic = json_string_value(json_object_get(offset, "topic"));
    es_position position = es_position_at_start(
        topic ? topic : "", (int32_t)json_integer_value(json_object_get(offset, "partition")));
    position.generation = json_integer_value(json_object_get(offset, "generation"));
    position.next_offset = json_integer_value(json_object_get(offset, "next_offset"));
    return position;
}

bool es_offsets_find(const json_t *offsets, const es_position *wanted, es_position *found) {
    for (size_t i = 0; i < json_array_size(offsets); i++) {
        const json_t *offset = json_array_get(offsets, i);
        if (json_integer_value(json_object_get(offset, "partition")) == wanted->partition) {
            *found = position_of(offset);
            if (es_position_is_of(found, wanted->topic, wanted->partition)) {
                return true;
            }
        }
    }
    return false;
}

static bool is_among(const json_t *list, const json_t *value) {
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (json_equal(json_array_get(list, i), value)) {
            return true;
        }
    }
    return false;
}

bool es_report_regresses(const json_t *report, const json_t *earlier) {
    if (!json_equal(json_object_get(report, "state_id"), json_object_get(earlier, "state_id"))) {
        return false;
    }
    const json_t *earlier_offsets = json_object_get(earlier, "offsets");
    for (size_t i = 0; i < json_array_size(earlier_offsets); i++) {
        const json_t *offset = json_array_get(earlier_offsets, i);
        const es_position before = position_of(offset);
        es_position now;
        if (is_among(json_object_get(report, "topics"), json_object_get(offset, "topic")) &&
            (!es_offsets_find(json_object_get(report, "offsets"), &before, &now) ||
             es_position_compare(&now, &before) < 0)) {
            return true;
        }
    }
    return false;
}

bool es_end_offsets_add(es_end_offsets *ends, es_client *client, const char *topic,
                        es_error *error) {
    int32_t count = 0;
    if (!es_partition_count(client, topic, &count, error)) {
        return false;
    }
    for (int32_t partition = 0; partition < count; partition++) {
        es_offset_range span;
        es_position *end = es_partition_range(client, topic, partition, &span, error)
                               ? es_list_add(ends, error)
                               : NULL;
        if (!end) {
            return false;
        }
        *end = es_position_at_start(topic, partition);
        end->next_offset = span.end;
    }
    return count || es_fail(error, ES_ERROR_SYSTEM, "the topic %s does not exist", topic);
}

bool es_report_reaches(const json_t *report, const es_end_offsets *ends) {
    for (size_t i = 0; i < es_list_count(ends); i++) {
        es_position covered;
        if (!es_offsets_find(json_object_get(report, "offsets"), &ends->items[i], &covered) ||
            covered.next_offset < ends->items[i].next_offset) {
            return false;
        }
    }
    return !json_is_true(json_object_get(report, "backlog"));
}

bool es_report_check_log(const json_t *report, const es_end_offsets *ends, es_client *client,
                         es_error *error) {
    for (size_t i = 0; i < es_list_count(ends); i++) {
        const es_position *end = &ends->items[i];
        es_position covered;
        es_offset_range now;
        if (!es_offsets_find(json_object_get(report, "offsets"), end, &covered) ||
            covered.next_offset <= end->next_offset) {
            continue;
        }
        if (!es_partition_range(client, end->topic, end->partition, &now, error)) {
            return false;
        }
        if (covered.next_offset > now.end) {
            return es_fail(
                error, ES_ERROR_UNAVAILABLE,
                "the last report is past the end of %s/%d, whose log was truncated or replaced",
                end->topic, end->partition);
        }
    }
    return true;
}

double es_report_progress(const json_t *report, const es_end_offsets *ends) {
    double reached = 0;
    double all = 0;
    for (size_t i = 0; i < es_list_count(ends); i++) {
        es_position covered;
        const double end = (double)ends->items[i].next_offset;
        if (es_offsets_find(json_object_get(report, "offsets"), &ends->items[i], &covered)) {
            reached += fmin((double)covered.next_offset, end);
        }
        all += end;
    }
    return all > 0 ? reached / all : 0;
}
