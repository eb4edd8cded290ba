/* Converts reports between Avro and JSON trees. This reader is not on the path of edges. It stays
 * because it is the only one that returns every field of a record. */
#include "input/formats/avro/avro_json.h"

#include <avro.h>

static json_t *read_record(es_avro_input *in, const es_avro_type *type) {
    json_t *object = json_object();
    for (size_t i = 0; object && i < type->member_count; i++) {
        json_t *value = es_avro_to_json(in, type->members[i].type);
        if (!json_is_null(value) || !type->members[i].optional) {
            object = es_json_with(object, type->members[i].name, value);
        }
    }
    return object;
}

static json_t *read_array(es_avro_input *in, const es_avro_type *type) {
    json_t *list = json_array();
    for (uint64_t left = 0; list && es_avro_next_item(in, &left);) {
        list = es_json_append(list, es_avro_to_json(in, type->members[0].type));
    }
    return list;
}

static json_t *read_value(es_avro_input *in, const es_avro_type *type) {
    size_t number = 0;
    switch (type->kind) {
    case ES_AVRO_BOOLEAN:
        return json_boolean(es_avro_boolean(in));
    case ES_AVRO_INT:
    case ES_AVRO_LONG:
        return json_integer(es_avro_long(in));
    case ES_AVRO_FLOAT:
    case ES_AVRO_DOUBLE:
        return es_json_number(es_avro_real(in, type->kind));
    case ES_AVRO_STRING: {
        const uint8_t *text = es_avro_bytes(in, type, &number);
        return es_json_text(text, number);
    }
    case ES_AVRO_RECORD:
        return read_record(in, type);
    case ES_AVRO_ARRAY:
        return read_array(in, type);
    case ES_AVRO_UNION:
        return es_avro_index(in, type->member_count, &number)
                   ? es_avro_to_json(in, type->members[number].type)
                   : NULL;
    default:
        es_avro_skip(in, type);
        return json_null();
    }
}

json_t *es_avro_to_json(es_avro_input *in, const es_avro_type *type) {
    if (!es_avro_enter(in)) {
        return NULL;
    }
    json_t *tree = read_value(in, type);
    es_avro_leave(in);
    if (in->bytes.failed) {
        json_decref(tree);
        return NULL;
    }
    return tree;
}

/* It follows avro-c in giving 0 for success. Every union is of null and one other type. */
static int fill(avro_value_t *value, const json_t *tree) {
    avro_value_t child;
    size_t count = 0;
    int failed = 0;
    switch (avro_value_get_type(value)) {
    case AVRO_BOOLEAN:
        return avro_value_set_boolean(value, json_is_true(tree));
    case AVRO_INT32:
        return avro_value_set_int(value, (int32_t)json_integer_value(tree));
    case AVRO_INT64:
        return avro_value_set_long(value, json_integer_value(tree));
    case AVRO_DOUBLE:
        return avro_value_set_double(value, json_number_value(tree));
    case AVRO_STRING:
        return avro_value_set_string(value, json_is_string(tree) ? json_string_value(tree) : "");
    case AVRO_UNION:
        return avro_value_set_branch(value, tree && !json_is_null(tree), &child) ||
               fill(&child, tree);
    case AVRO_ARRAY:
        for (size_t i = 0; !failed && i < json_array_size(tree); i++) {
            failed =
                avro_value_append(value, &child, NULL) || fill(&child, json_array_get(tree, i));
        }
        return failed;
    case AVRO_RECORD:
        failed = avro_value_get_size(value, &count);
        for (size_t i = 0; !failed && i < count; i++) {
            const char *name = NULL;
            failed = avro_value_get_by_index(value, i, &child, &name) ||
                     fill(&child, json_object_get(tree, name));
        }
        return failed;
    default:
        return avro_value_set_null(value);
    }
}

static int write_value(avro_value_t *value, es_buffer *out) {
    size_t size = 0;
    char *space = avro_value_sizeof(value, &size) ? NULL : (char *)es_put_space(out, size);
    avro_writer_t writer = space ? avro_writer_memory(space, (int64_t)size) : NULL;
    const int failed = !writer || avro_value_write(writer, value);
    if (writer) {
        avro_writer_free(writer);
    }
    return failed;
}

bool es_avro_from_json(const char *schema, const json_t *tree, es_buffer *out, es_error *error) {
    avro_schema_t parsed = NULL;
    avro_value_iface_t *class = avro_schema_from_json_length(schema, strlen(schema), &parsed)
                                    ? NULL
                                    : avro_generic_class_from_schema(parsed);
    avro_value_t value;
    bool done = class && !avro_generic_value_new(class, &value);
    if (done) {
        done = !fill(&value, tree) && !write_value(&value, out);
        avro_value_decref(&value);
    }
    if (class) {
        avro_value_iface_decref(class);
    }
    avro_schema_decref(parsed);
    return done || es_fail(error, ES_ERROR_SYSTEM, "avro-c: %s", avro_strerror());
}
