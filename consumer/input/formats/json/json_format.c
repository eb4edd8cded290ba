/* The JSON format: each record is tried against the template first, and parsed if that fails. */
#include "input/formats/json/json_format.h"

#include "input/formats/format.h"

bool es_looks_like_json(const uint8_t *bytes, size_t size) {
    es_reader in = {bytes, size, false};
    if (es_json_take(&in, '[')) {
        return !in.left || es_json_take(&in, '{') || es_json_take(&in, ']');
    }
    return es_json_take(&in, '{') && (!in.left || es_json_take(&in, '"') || es_json_take(&in, '}'));
}

static bool read_record(es_mapping *mapping, es_json_template *template, es_reader *in,
                        es_events *events, es_error *error) {
    const es_reader start = *in;
    es_json_spans spans;
    es_field_tree_begin_record(&mapping->value);
    if (!es_json_parse_record(in, &mapping->value, &spans, error)) {
        return false;
    }
    /* A dump of a topic has null for a tombstone. */
    if (es_field_tree_root(&mapping->value)->kind == ES_VALUE_NULL) {
        return true;
    }
    if (es_mapping_apply(mapping, events, error)) {
        es_json_template_learn(template, mapping, &spans);
        return true;
    }
    if (mapping->missing_field) {
        es_field_hint fields = {0};
        es_json_list_fields(start.at, start.left, &fields);
        es_field_hint_append_to(&fields, error);
    }
    return false;
}

static bool try_template(es_mapping *mapping, es_json_template *template, es_reader *in,
                         es_events *events) {
    if (!es_json_template_read(template, in, events)) {
        return false;
    }
    es_mapping_clear_flags(mapping);
    return true;
}

bool es_json_read_events(es_mapping *mapping, es_json_template *template, const uint8_t *bytes,
                         size_t size, es_events *events, es_error *error) {
    es_reader in = {bytes, size, false};
    bool has_scratch = false;
    const bool listed = es_json_take(&in, '[');
    bool more = !listed || !es_json_take(&in, ']');
    while (more) {
        if (!try_template(mapping, template, &in, events)) {
            has_scratch = has_scratch || es_field_tree_begin_message(&mapping->value, size, error);
            if (!has_scratch || !read_record(mapping, template, &in, events, error)) {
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

typedef struct json_deserializer {
    es_deserializer base;
    es_json_template template;
} json_deserializer;

static bool detect_value(es_bytes value) {
    return es_looks_like_json(value.data, value.size);
}

/* A key may also be a single JSON string. */
static bool detect_key(es_bytes key) {
    return detect_value(key) ||
           (key.size > 1 && key.data[0] == '"' && key.data[key.size - 1] == '"');
}

static bool read_value(es_deserializer *deserializer, es_bytes value, es_events *events,
                       es_error *error) {
    return es_json_read_events(deserializer->mapping,
                               &((json_deserializer *)deserializer)->template, value.data,
                               value.size, events, error);
}

static bool read_key(es_deserializer *deserializer, es_bytes key, es_error *error) {
    es_field_tree *tree = &deserializer->mapping->key;
    return es_field_tree_begin_message(tree, key.size, error) &&
           es_json_parse_record(&(es_reader){key.data, key.size, false}, tree, NULL, error);
}

const es_format es_format_json = {
    .title = "JSON",
    .registry_type = "JSON",
    .deserializer_size = sizeof(json_deserializer),
    .detect_value = detect_value,
    .detect_key = detect_key,
    .read_value = read_value,
    .read_key = read_key,
};
