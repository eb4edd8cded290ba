#include "input/mapping/edge_fields.h"

#include "base/text.h"

const char *es_role_flag(es_role role) {
    static const char *const flags[] = {"--src-field", "--dst-field", "--delta-field",
                                        "--time-field", "--op-field"};
    return flags[role];
}

const char *es_role_field(const es_config *config, es_role role) {
    return (const char *[]){config->src_field, config->dst_field, config->delta_field,
                            config->time_field, config->op_field}[role];
}

size_t es_column_of(const char *field) {
    int64_t column = 0;
    return field && es_parse_integer(field, strlen(field), &column) && column > 0 ? (size_t)column
                                                                                  : 0;
}

const char *const *es_usual_ends(size_t number) {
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

static bool means_delete(const es_config *config, const es_value *operation) {
    for (const char *word = config->delete_values; *word;) {
        const size_t length = strcspn(word, ",");
        if (es_value_is(operation, word, length)) {
            return true;
        }
        word += length + strspn(word + length, ", ");
    }
    return false;
}

bool es_event_of(const es_config *config, const es_value *const values[ES_ROLES], es_event *event,
                 es_error *error) {
    event->delta = 1;
    event->time_ms = ES_NO_TIME;
    if (!es_value_id(values[ES_SRC], &event->src, error)) {
        return es_fail_at(error, "the source");
    }
    if (!es_value_id(values[ES_DST], &event->dst, error)) {
        return es_fail_at(error, "the target");
    }
    if (values[ES_DELTA] && !es_value_delta(values[ES_DELTA], &event->delta, error)) {
        return es_fail_at(error, "the change");
    }
    if (values[ES_OPERATION] && means_delete(config, values[ES_OPERATION])) {
        event->delta = -event->delta;
    }
    const es_value *time = values[ES_TIME];
    const bool timeless =
        !time || time->kind == ES_VALUE_NULL || (time->kind == ES_VALUE_TEXT && !time->length);
    if (!timeless && !es_value_time(time, &event->time_ms, error)) {
        return false;
    }
    const bool placed = config->window_ms || config->from.kind || config->to.kind;
    return !time || !placed ||
           (event->time_ms >= -ES_MAX_TIME_MS && event->time_ms <= ES_MAX_TIME_MS) ||
           es_fail(error, ES_ERROR_INPUT, "the time is %s, so the event cannot be placed",
                   timeless ? "empty" : "more than 35,000 years from now");
}
