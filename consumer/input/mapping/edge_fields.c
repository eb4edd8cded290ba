/* The flags of the edge fields, and the event that their values make. */
#include "input/mapping/edge_fields.h"

#include "base/text.h"
#include "input/mapping/time_format.h"

const char *es_edge_field_flag(es_edge_field edge_field) {
    static const char *const flags[] = {"--src-field", "--dst-field", "--delta-field",
                                        "--time-field", "--op-field"};
    return flags[edge_field];
}

const char *es_edge_field_path(const es_input_settings *settings, es_edge_field edge_field) {
    return (const char *[]){settings->src_field, settings->dst_field, settings->delta_field,
                            settings->time_field, settings->op_field}[edge_field];
}

size_t es_column_number(const char *field) {
    int64_t column = 0;
    return field && es_parse_integer(field, strlen(field), &column) && column > 0 ? (size_t)column
                                                                                  : 0;
}

bool es_has_field_flags(const es_input_settings *settings) {
    return settings->src_field || settings->dst_field || settings->delta_field ||
           settings->time_field || settings->op_field;
}

bool es_is_listed(const char *words, const es_value *value, bool in_any_case) {
    for (const char *word = words; word && *word;) {
        const size_t length = strcspn(word, ",");
        if (in_any_case ? es_value_is(value, word, length)
                        : value->length == length && memcmp(value->text, word, length) == 0) {
            return true;
        }
        word += length + strspn(word + length, ", ");
    }
    return false;
}

bool es_event_from_values(const es_input_settings *settings,
                          const es_value *const values[ES_EDGE_FIELDS], es_event *event,
                          es_error *error) {
    event->delta = 1;
    event->time_ms = ES_NO_TIME;
    if (!es_value_id(values[ES_FIELD_SRC], &event->src, error)) {
        return es_fail_at(error, "the source");
    }
    if (!es_value_id(values[ES_FIELD_DST], &event->dst, error)) {
        return es_fail_at(error, "the target");
    }
    if (values[ES_FIELD_DELTA] && !es_value_delta(values[ES_FIELD_DELTA], &event->delta, error)) {
        return es_fail_at(error, "the change");
    }
    if (values[ES_FIELD_OP] && es_is_listed(settings->delete_values, values[ES_FIELD_OP], true)) {
        event->delta = -event->delta;
    }
    const es_value *time = values[ES_FIELD_TIME];
    const bool timeless =
        !time || time->kind == ES_VALUE_NULL || (time->kind == ES_VALUE_TEXT && !time->length);
    if (!timeless && !es_value_time_as(time, settings->time_format, &event->time_ms, error)) {
        return false;
    }
    return !time || !settings->needs_time ||
           (event->time_ms >= -ES_MAX_TIME_MS && event->time_ms <= ES_MAX_TIME_MS) ||
           es_fail(error, ES_ERROR_INPUT, "the time is %s, so the event cannot be placed",
                   timeless ? "empty" : "more than 35,000 years from now");
}
