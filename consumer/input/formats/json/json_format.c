#include "input/formats/json/json_format.h"

#include "input/formats/json/json_parser.h"

bool es_looks_like_json(const uint8_t *bytes, size_t size) {
    es_reader in = {bytes, size, false};
    if (es_json_take(&in, '[')) {
        return !in.left || es_json_take(&in, '{') || es_json_take(&in, ']');
    }
    return es_json_take(&in, '{') && (!in.left || es_json_take(&in, '"') || es_json_take(&in, '}'));
}

static bool read_record(es_mapping *mapping, es_reader *in, es_events *events, es_error *error) {
    const es_reader start = *in;
    es_json_spans spans;
    es_field_tree_begin_record(&mapping->value);
    if (!es_json_parse_record(in, &mapping->value, &spans, error)) {
        return false;
    }
    /* A dump of a topic has null for a tombstone. */
    if (mapping->value.nodes.items[ES_ROOT].value.kind == ES_VALUE_NULL) {
        return true;
    }
    if (es_mapping_apply(mapping, events, error)) {
        es_json_template_learn(mapping, &spans);
        return true;
    }
    if (mapping->missing_field) {
        es_field_list fields = {0};
        es_json_list_fields(start.at, start.left, &fields);
        es_field_list_append_to(&fields, error);
    }
    return false;
}

static bool try_template(es_mapping *mapping, es_reader *in, es_events *events) {
    if (!es_json_template_read(&mapping->json_template, in, events)) {
        return false;
    }
    es_mapping_clear_flags(mapping);
    return true;
}

bool es_json_read_events(es_mapping *mapping, const uint8_t *bytes, size_t size, es_events *events,
                         es_error *error) {
    es_reader in = {bytes, size, false};
    bool has_scratch = false;
    const bool listed = es_json_take(&in, '[');
    bool more = !listed || !es_json_take(&in, ']');
    while (more) {
        if (!try_template(mapping, &in, events)) {
            has_scratch = has_scratch || es_field_tree_begin_message(&mapping->value, size, error);
            if (!has_scratch || !read_record(mapping, &in, events, error)) {
                return false;
            }
        }
        more = listed ? es_json_take(&in, ',') : in.left > 0;
        if (listed && !more && !es_json_take(&in, ']')) {
            return es_fail(error, ES_ERROR_INPUT, "malformed JSON: a list is not closed");
        }
    }
    return !in.left ||
           es_fail(error, ES_ERROR_INPUT, "malformed JSON: %zu bytes follow the list", in.left);
}
