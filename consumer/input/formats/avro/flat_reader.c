/* Reads a simple record as a flat list of fields, with nested records inlined.
 *
 * The walker gives the same events. This reader stays for its speed on users' own schemas, which
 * `./dev bench avro_readers` measures. */
#include "input/formats/avro/flat_reader.h"
#include "input/formats/avro/varint.h"
#include "input/formats/avro/walker.h"
#include "input/mapping/fast_mapping.h"

#include <stdlib.h>

enum { MAX_FIELDS = 256, MAX_BRANCHES = 4 };

typedef enum action {
    FALL_BACK,
    READ_NULL,
    READ_LONG,
    READ_MILLISECONDS,
    READ_TEXT,
    READ_ANY, /* as the walker does */
    SKIP_FLOAT,
    SKIP_DOUBLE,
    SKIP_BOOLEAN,
    SKIP_SYMBOL,
    SKIP_ANY,
} action;

typedef struct field {
    const es_avro_type *type;
    uint32_t node;
    uint8_t edge_field;
    uint8_t branches; /* 0 where no branch is to be read */
    uint8_t actions[MAX_BRANCHES];
} field;

struct es_avro_flat_reader {
    es_fast_mapping fast;
    /* What es_avro_skip would take of the input's `steps_left`, for the fields it is spared. */
    int64_t steps;
    size_t count;
    field fields[];
};

static const es_avro_type *branch_of(const field *of, size_t branch) {
    return of->branches ? of->type->members[branch].type : of->type;
}

static action skip_action(const es_avro_type *type) {
    static const action actions[ES_AVRO_UNION + 1] = {
        [ES_AVRO_NULL] = READ_NULL,   [ES_AVRO_BOOLEAN] = SKIP_BOOLEAN,
        [ES_AVRO_INT] = READ_LONG,    [ES_AVRO_LONG] = READ_LONG,
        [ES_AVRO_FLOAT] = SKIP_FLOAT, [ES_AVRO_DOUBLE] = SKIP_DOUBLE,
        [ES_AVRO_BYTES] = READ_TEXT,  [ES_AVRO_STRING] = READ_TEXT,
        [ES_AVRO_ENUM] = SKIP_SYMBOL,
    };
    return actions[type->kind];
}

/* A uuid's text needs the walker's scratch space. */
static action read_action(const es_avro_type *type) {
    const action bare = skip_action(type);
    if (type->kind == ES_AVRO_RECORD || type->kind == ES_AVRO_UNION ||
        type->logical_type == ES_AVRO_UUID) {
        return FALL_BACK;
    }
    if (type->logical_type == ES_AVRO_TIMESTAMP && type->scale == 1) {
        return READ_MILLISECONDS;
    }
    const bool as_written = bare == READ_NULL || bare == READ_LONG || bare == READ_TEXT;
    return as_written && type->logical_type == ES_AVRO_NO_LOGICAL_TYPE ? bare : READ_ANY;
}

static size_t choices_of(const field *of) {
    return of->branches ? of->branches : 1;
}

static void compile_unwanted(es_avro_flat_reader *flat, field *unwanted) {
    bool simple = true;
    for (size_t i = 0; i < choices_of(unwanted); i++) {
        unwanted->actions[i] = (uint8_t)skip_action(branch_of(unwanted, i));
        simple &= unwanted->actions[i] != FALL_BACK;
    }
    if (simple) {
        flat->steps += unwanted->branches ? 2 : 1;
    } else {
        *unwanted = (field){unwanted->type, .actions = {SKIP_ANY}};
    }
}

static bool add_fields(es_avro_flat_reader *flat, const es_avro_type *record, uint32_t node,
                       es_field_tree *tree, bool *present);

/* The fields within a record are there only if the message takes that branch, so the flat reader
 * expects the first such branch, and gives up on all others. */
static bool compile_wanted(es_avro_flat_reader *flat, field *wanted, es_field_tree *tree,
                           bool *present) {
    if (present[wanted->node]) {
        return false;
    }
    present[wanted->node] = true;
    for (size_t i = 0; i < choices_of(wanted); i++) {
        const es_avro_type *type = branch_of(wanted, i);
        if (type->kind == ES_AVRO_RECORD) {
            const uint32_t node = wanted->node;
            *wanted = (field){wanted->type, .branches = wanted->branches};
            wanted->actions[i] = READ_NULL;
            return add_fields(flat, type, node, tree, present);
        }
        wanted->actions[i] = (uint8_t)read_action(type);
    }
    return true;
}

static bool add_fields(es_avro_flat_reader *flat, const es_avro_type *record, uint32_t node,
                       es_field_tree *tree, bool *present) {
    for (size_t i = 0; i < record->member_count; i++) {
        if (flat->count == MAX_FIELDS) {
            return false;
        }
        const es_avro_member *member = &record->members[i];
        const size_t branches =
            member->type->kind == ES_AVRO_UNION ? member->type->member_count : 0;
        field *added = &flat->fields[flat->count++];
        *added = (field){member->type,
                         es_field_tree_child(tree, node, member->name, strlen(member->name)),
                         .branches = (uint8_t)(branches <= MAX_BRANCHES ? branches : 0)};
        if (!added->node) {
            compile_unwanted(flat, added);
        } else if (!compile_wanted(flat, added, tree, present)) {
            return false;
        }
    }
    return true;
}

static bool assign_edge_fields(es_avro_flat_reader *flat) {
    unsigned edge_fields = 0;
    for (size_t i = 0; i < flat->count; i++) {
        flat->fields[i].edge_field =
            (uint8_t)es_fast_mapping_field_of(&flat->fast, flat->fields[i].node);
        edge_fields |= 1U << flat->fields[i].edge_field;
    }
    return es_fast_mapping_is_covered(&flat->fast, edge_fields);
}

es_avro_flat_reader *es_avro_flat_reader_new(const es_avro_schema *schema, es_mapping *mapping) {
    es_avro_flat_reader *flat = es_allocate(1, sizeof *flat + (MAX_FIELDS * sizeof(field)), NULL);
    bool *present = es_allocate(es_list_count(&mapping->value.nodes), sizeof *present, NULL);
    const bool fast = flat && present && schema->root->kind == ES_AVRO_RECORD &&
                      add_fields(flat, schema->root, ES_ROOT, &mapping->value, present) &&
                      es_fast_mapping_resolve(mapping, present, &flat->fast) &&
                      assign_edge_fields(flat);
    free(present);
    if (!fast) {
        free(flat);
        return NULL;
    }
    return flat;
}

/* Out of line, so that the cursor of the loop can stay in registers. */
__attribute__((noinline)) static bool take_any(const es_avro_type *type, bool wanted,
                                               es_avro_input *in, es_value *value) {
    if (wanted) {
        *value = es_avro_value(type, in, &(es_buffer){0});
    } else {
        es_avro_skip(in, type);
    }
    return !in->bytes.failed;
}

ES_INLINE bool take_field(const field *next, es_cursor *in, int64_t *steps_left, es_value *value) {
    size_t branch = 0;
    if (next->branches && !es_take_branch(in, next->branches, &branch)) {
        return false;
    }
    const action chosen = next->actions[branch];
    if (chosen == READ_LONG || chosen == READ_MILLISECONDS) {
        value->kind = chosen == READ_LONG ? ES_VALUE_INTEGER : ES_VALUE_TIME;
        return es_take_long(in, &value->integer);
    }
    if (chosen == READ_TEXT) {
        value->kind = ES_VALUE_TEXT;
        return es_take_text(in, &value->text, &value->length);
    }
    switch (chosen) {
    case READ_NULL:
        *value = (es_value){ES_VALUE_NULL};
        return true;
    case SKIP_FLOAT:
        return es_cursor_skip(in, 4);
    case SKIP_DOUBLE:
        return es_cursor_skip(in, 8);
    case SKIP_BOOLEAN:
        return es_cursor_skip(in, 1) && in->at[-1] <= 1;
    case SKIP_SYMBOL:
        return es_take_small_long(in, &value->integer) &&
               (uint64_t)value->integer < branch_of(next, branch)->member_count;
    case READ_ANY:
    case SKIP_ANY: {
        es_avro_input rest = {es_cursor_rest(in), *steps_left};
        const bool taken = take_any(branch_of(next, branch), chosen == READ_ANY, &rest, value);
        in->at = rest.bytes.at;
        *steps_left = rest.steps_left;
        return taken;
    }
    default:
        return false;
    }
}

bool es_avro_flat_read(const es_avro_flat_reader *flat, es_avro_input *in, es_events *events) {
    es_edge_values values;
    es_edge_values_clear(values);
    es_cursor cursor = es_cursor_of(in->bytes.at, in->bytes.left);
    int64_t steps_left = in->steps_left - flat->steps;
    for (const field *next = flat->fields, *end = next + flat->count; next < end; next++) {
        if (!take_field(next, &cursor, &steps_left, &values[next->edge_field])) {
            return false;
        }
    }
    if (steps_left < 0 || !es_fast_mapping_apply(&flat->fast, values, events)) {
        return false;
    }
    in->bytes = es_cursor_rest(&cursor);
    in->steps_left = steps_left;
    return true;
}
