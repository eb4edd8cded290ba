/* The general Avro reader. It stays because it alone handles every schema, change events and keys,
 * and gives the reason for a rejection. It bounds depth and work, so its input needs no trust. */
#include "input/formats/avro/walker.h"

#include "input/mapping/iso_time.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_NODES = 200000, UUID_TEXT_BYTES = 36, LISTED_DEPTH = 4 };

/* A wanted value. For a record or a union it has a step for each member, which has no type where
 * the member is not wanted. */
struct es_avro_walker {
    const es_avro_type *type;
    uint32_t node;
    es_avro_walker *members;
};

/* The tree of paths is finite, so this ends even where the schema is recursive. */
static bool compile(es_avro_walker *walker, const es_avro_type *type, uint32_t node,
                    es_field_tree *tree, size_t *nodes, es_error *error) {
    *walker = (es_avro_walker){type, node};
    if (type->kind != ES_AVRO_RECORD && type->kind != ES_AVRO_UNION) {
        return true;
    }
    *nodes += type->member_count;
    if (*nodes > MAX_NODES) {
        return es_fail(error, ES_ERROR_LIMIT,
                       "the schema has too many ways to reach the wanted fields");
    }
    walker->members = es_allocate(type->member_count, sizeof *walker->members, error);
    for (size_t i = 0; walker->members && i < type->member_count; i++) {
        const es_avro_member *member = &type->members[i];
        const bool branch = type->kind == ES_AVRO_UNION;
        const uint32_t child =
            branch ? node : es_field_tree_child(tree, node, member->name, strlen(member->name));
        if ((branch || child) &&
            !compile(&walker->members[i], member->type, child, tree, nodes, error)) {
            return false;
        }
    }
    return walker->members != NULL;
}

static void release(const es_avro_walker *walker) {
    for (size_t i = 0; walker->members && i < walker->type->member_count; i++) {
        release(&walker->members[i]);
    }
    free(walker->members);
}

void es_avro_walker_free(es_avro_walker *walker) {
    if (walker) {
        release(walker);
        free(walker);
    }
}

es_avro_walker *es_avro_walker_new(const es_avro_schema *schema, es_field_tree *tree,
                                   es_error *error) {
    es_avro_walker *walker = es_allocate(1, sizeof *walker, error);
    size_t nodes = 0;
    if (walker && !compile(walker, schema->root, ES_ROOT, tree, &nodes, error)) {
        es_avro_walker_free(walker);
        return NULL;
    }
    return walker;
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
    if (type->logical_type == ES_AVRO_DECIMAL) {
        return decimal_value(bytes, size, type->scale);
    }
    return type->logical_type == ES_AVRO_UUID ? uuid_value(bytes, scratch)
                                              : es_text_value(bytes, size);
}

static es_value integer_value(const es_avro_type *type, int64_t number) {
    if (type->logical_type == ES_AVRO_TIMESTAMP) {
        return (es_value){ES_VALUE_TIME, .integer = es_floor_divide(number, type->scale)};
    }
    if (type->logical_type == ES_AVRO_DATE) {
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
        return es_avro_index(in, type->member_count, &symbol)
                   ? es_text_value(type->members[symbol].name, strlen(type->members[symbol].name))
                   : (es_value){ES_VALUE_NULL};
    default:
        es_avro_skip(in, type);
        return (es_value){ES_VALUE_COMPOUND};
    }
}

bool es_avro_walk(const es_avro_walker *walker, es_avro_input *in, es_field_tree *tree,
                  es_error *error) {
    const es_avro_type *type = walker->type;
    size_t branch = 0;
    if (type->kind == ES_AVRO_UNION) {
        return !es_avro_index(in, type->member_count, &branch) ||
               es_avro_walk(&walker->members[branch], in, tree, error);
    }
    if (type->kind != ES_AVRO_RECORD) {
        return es_field_tree_set(tree, walker->node, es_avro_value(type, in, &tree->scratch),
                                 error);
    }
    for (size_t i = 0; i < type->member_count && !in->bytes.failed; i++) {
        if (!walker->members[i].type) {
            es_avro_skip(in, type->members[i].type);
        } else if (!es_avro_walk(&walker->members[i], in, tree, error)) {
            return false;
        }
    }
    return es_field_tree_set(tree, walker->node, (es_value){ES_VALUE_COMPOUND}, error);
}

static const es_avro_type *record_in(const es_avro_type *type) {
    for (size_t i = 0; type->kind == ES_AVRO_UNION && i < type->member_count; i++) {
        if (type->members[i].type->kind == ES_AVRO_RECORD) {
            return type->members[i].type;
        }
    }
    return type->kind == ES_AVRO_RECORD && type->member_count ? type : NULL;
}

static void list_fields(const es_avro_type *record, int depth, es_field_hint *fields) {
    for (size_t i = 0; record && i < record->member_count && !fields->full; i++) {
        const es_avro_type *inner = record_in(record->members[i].type);
        const size_t outer = es_field_hint_enter(fields, record->members[i].name);
        if (inner && inner->member_count && depth < LISTED_DEPTH) {
            list_fields(inner, depth + 1, fields);
        } else {
            es_field_hint_add(fields);
        }
        es_field_hint_leave(fields, outer);
    }
}

void es_avro_list_fields(const es_avro_schema *schema, es_field_hint *fields) {
    list_fields(record_in(schema->root), 1, fields);
}
