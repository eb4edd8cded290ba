/* The flags and default names of the edge fields, and the event that their values make. */
#include "input/mapping/edge_fields.h"

#include "base/text.h"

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

const char *const *es_default_endpoint_names(size_t number) {
    static const char *const names[][2] = {
        {"src", "dst"},           {"source", "target"},
        {"from", "to"},           {"source", "destination"},
        {"src", "dest"},          {"source", "dest"},
        {"follower", "followee"}, {"sender", "receiver"},
        {"sender", "recipient"},  {"caller", "callee"},
        {"payer", "payee"},       {"origin", "destination"},
        {"node1", "node2"},       {"u", "v"},
    };
    return number < ES_COUNT_OF(names) ? names[number] : NULL;
}

static bool means_delete(const es_input_settings *settings, const es_value *operation) {
    for (const char *word = settings->delete_values; *word;) {
        const size_t length = strcspn(word, ",");
        if (es_value_is(operation, word, length)) {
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
    if (values[ES_FIELD_OP] && means_delete(settings, values[ES_FIELD_OP])) {
        event->delta = -event->delta;
    }
    const es_value *time = values[ES_FIELD_TIME];
    const bool timeless =
        !time || time->kind == ES_VALUE_NULL || (time->kind == ES_VALUE_TEXT && !time->length);
    if (!timeless && !es_value_time(time, &event->time_ms, error)) {
        return false;
    }
    return !time || !settings->needs_time ||
           (event->time_ms >= -ES_MAX_TIME_MS && event->time_ms <= ES_MAX_TIME_MS) ||
           es_fail(error, ES_ERROR_INPUT, "the time is %s, so the event cannot be placed",
                   timeless ? "empty" : "more than 35,000 years from now");
}
