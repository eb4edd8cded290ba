#include "report/offsets.h"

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
