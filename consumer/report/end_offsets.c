#include "report/end_offsets.h"

#include "report/offsets.h"

#include <math.h>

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

double es_report_share(const json_t *report, const es_end_offsets *ends) {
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
