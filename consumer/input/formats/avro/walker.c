#include "input/formats/avro/walker.h"

#include "input/mapping/iso_time.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_STEPS = 200000, UUID_TEXT_BYTES = 36, LISTED_DEPTH = 4 };

/* A wanted value. For a record or a union it has a step for each member, which has no type where
 * the member is not wanted. */
struct es_avro_step {
    const es_avro_type *type;
    uint32_t node;
    es_avro_step *members;
};

/* The tree of paths is finite, so this ends even where the schema is recursive. */
static bool compile(es_avro_step *step, const es_avro_type *type, uint32_t node,
                    const es_paths *paths, size_t *steps, es_error *error) {
    *step = (es_avro_step){type, node};
    if (type->kind != ES_AVRO_RECORD && type->kind != ES_AVRO_UNION) {
        return true;
    }
    *steps += type->member_count;
    if (*steps > MAX_STEPS) {
        return es_fail(error, ES_ERROR_LIMIT,
                       "the schema has too many ways to reach the wanted fields");
    }
    step->members = es_allocate(type->member_count, sizeof *step->members, error);
    for (size_t i = 0; step->members && i < type->member_count; i++) {
        const es_avro_member *member = &type->members[i];
        const bool branch = type->kind == ES_AVRO_UNION;
        const uint32_t child =
            branch ? node : es_paths_child(paths, node, member->name, strlen(member->name));
        if ((branch || child) &&
            !compile(&step->members[i], member->type, child, paths, steps, error)) {
            return false;
        }
    }
    return step->members != NULL;
}

static void release(const es_avro_step *step) {
    for (size_t i = 0; step->members && i < step->type->member_count; i++) {
        release(&step->members[i]);
    }
    free(step->members);
}

void es_avro_step_free(es_avro_step *step) {
    if (step) {
        release(step);
        free(step);
    }
}

es_avro_step *es_avro_compile(const es_avro_schema *schema, const es_paths *paths,
                              es_error *error) {
    es_avro_step *step = es_allocate(1, sizeof *step, error);
    size_t steps = 0;
    if (step && !compile(step, schema->root, ES_ROOT, paths, &steps, error)) {
        es_avro_step_free(step);
        return NULL;
    }
    return step;
}

static es_value uuid_value(const uint8_t *bytes, es_buffer *scratch) {
    if (scratch->capacity - scratch->size <= UUID_TEXT_BYTES) {
        return (es_value){ES_VALUE_COMPOUND};
    }
    const char *text = (const char *)scratch->data + scratch->size;
    es_put_bytes(scratch, es_uuid_text(bytes).text, UUID_TEXT_BYTES);
    return es_text_value(text, UUID_TEXT_BYTES);
}

/* An integer where it is whole and fits. */
static es_value decimal_value(const uint8_t *bytes, size_t size, int64_t scale) {
    double real = size && bytes[0] >= 0x80 ? -1 : 0;
    int64_t integer = (int64_t)real;
    bool exact = scale >= 0 && scale <= 18;
    for (size_t i = 0; i < size; i++) {
        real = (256 * real) + bytes[i];
        exact = exact && !__builtin_mul_overflow(integer, 256, &integer);
        integer += exact ? bytes[i] : 0;
    }
    const int64_t unit = exact ? llround(pow(10, (double)scale)) : 1;
    if (exact && integer % unit == 0) {
        return (es_value){ES_VALUE_INTEGER, .integer = integer / unit};
    }
    return (es_value){ES_VALUE_REAL, .real = real / pow(10, (double)scale)};
}

static es_value bytes_value(const es_avro_type *type, es_avro_input *in, es_buffer *scratch) {
    size_t size = 0;
    const uint8_t *bytes = es_avro_bytes(in, type, &size);
    if (!bytes) {
        return (es_value){ES_VALUE_NULL};
    }
    if (type->logic == ES_AVRO_DECIMAL) {
        return decimal_value(bytes, size, type->scale);
    }
    return type->logic == ES_AVRO_UUID ? uuid_value(bytes, scratch) : es_text_value(bytes, size);
}

static es_value integer_value(const es_avro_type *type, int64_t number) {
    if (type->logic == ES_AVRO_TIMESTAMP) {
        return (es_value){ES_VALUE_TIME, .integer = es_floor_divide(number, type->scale)};
    }
    if (type->logic == ES_AVRO_DATE) {
        return (es_value){ES_VALUE_TIME, .integer = (int32_t)number * INT64_C(86400000)};
    }
    return (es_value){ES_VALUE_INTEGER, .integer = number};
}

es_value es_avro_value(const es_avro_type *type, es_avro_input *in, es_buffer *scratch) {
    size_t symbol = 0;
    switch (type->kind) {
    case ES_AVRO_NULL:
        return (es_value){ES_VALUE_NULL};
    case ES_AVRO_BOOLEAN:
        return (es_value){ES_VALUE_BOOLEAN, .integer = es_avro_boolean(in)};
    case ES_AVRO_INT:
    case ES_AVRO_LONG:
        return integer_value(type, es_avro_long(in));
    case ES_AVRO_FLOAT:
    case ES_AVRO_DOUBLE:
        return (es_value){ES_VALUE_REAL, .real = es_avro_real(in, type->kind)};
    case ES_AVRO_BYTES:
    case ES_AVRO_STRING:
    case ES_AVRO_FIXED:
        return bytes_value(type, in, scratch);
    case ES_AVRO_ENUM:
        return es_avro_choice(in, type->member_count, &symbol)
                   ? es_text_value(type->members[symbol].name, strlen(type->members[symbol].name))
                   : (es_value){ES_VALUE_NULL};
    default:
        es_avro_skip(in, type);
        return (es_value){ES_VALUE_COMPOUND};
    }
}

bool es_avro_walk(const es_avro_step *step, es_avro_input *in, es_paths *paths, es_error *error) {
    const es_avro_type *type = step->type;
    size_t branch = 0;
    if (type->kind == ES_AVRO_UNION) {
        return !es_avro_choice(in, type->member_count, &branch) ||
               es_avro_walk(&step->members[branch], in, paths, error);
    }
    if (type->kind != ES_AVRO_RECORD) {
        return es_paths_set(paths, step->node, es_avro_value(type, in, &paths->scratch), error);
    }
    for (size_t i = 0; i < type->member_count && !in->bytes.failed; i++) {
        if (!step->members[i].type) {
            es_avro_skip(in, type->members[i].type);
        } else if (!es_avro_walk(&step->members[i], in, paths, error)) {
            return false;
        }
    }
    return es_paths_set(paths, step->node, (es_value){ES_VALUE_COMPOUND}, error);
}

static const es_avro_type *record_in(const es_avro_type *type) {
    for (size_t i = 0; type->kind == ES_AVRO_UNION && i < type->member_count; i++) {
        if (type->members[i].type->kind == ES_AVRO_RECORD) {
            return type->members[i].type;
        }
    }
    return type->kind == ES_AVRO_RECORD && type->member_count ? type : NULL;
}

static void list_fields(const es_avro_type *record, int depth, es_field_list *fields) {
    for (size_t i = 0; record && i < record->member_count && !fields->full; i++) {
        const es_avro_type *inner = record_in(record->members[i].type);
        const size_t outer = es_field_list_enter(fields, record->members[i].name);
        if (inner && inner->member_count && depth < LISTED_DEPTH) {
            list_fields(inner, depth + 1, fields);
        } else {
            es_field_list_add(fields);
        }
        es_field_list_leave(fields, outer);
    }
}

void es_avro_list_fields(const es_avro_schema *schema, es_field_list *fields) {
    list_fields(record_in(schema->root), 1, fields);
}
