/* The walker against avro-c, on random schemas and data. */
#include "graphs.h"
#include "input/formats/avro/walker.h"

#include <avro.h>
#include <stdio.h>
#include <stdlib.h>

enum { MAX_FIELDS = 4, MAX_DEPTH = 4 };

typedef struct maker {
    uint64_t state;
    int names;
    es_buffer text;
} maker;

static void put_type(maker *out, int depth, bool in_union);

static void put_record(maker *out, int depth) {
    es_put_format(&out->text, "{\"type\":\"record\",\"name\":\"R%d\",\"fields\":[", out->names++);
    for (int64_t field = 0, count = 1 + random_below(&out->state, MAX_FIELDS); field < count;
         field++) {
        es_put_format(&out->text, "%s{\"name\":\"f%d\",\"type\":", field ? "," : "", (int)field);
        put_type(out, depth + 1, false);
        es_put_format(&out->text, "}");
    }
    es_put_format(&out->text, "]}");
}

static void put_type(maker *out, int depth, bool in_union) {
    const int64_t kind =
        (int64_t)in_union + random_below(&out->state, depth < MAX_DEPTH ? 17 - in_union : 7);
    if (kind <= ES_AVRO_STRING) {
        es_put_format(&out->text, "\"%s\"", es_avro_kind_name((es_avro_kind)kind));
    } else if (kind == ES_AVRO_ENUM) {
        es_put_format(&out->text,
                      "{\"type\":\"enum\",\"name\":\"E%d\",\"symbols\":[\"a\",\"bb\",\"c\"]}",
                      out->names++);
    } else if (kind == ES_AVRO_FIXED) {
        es_put_format(&out->text, "{\"type\":\"fixed\",\"name\":\"F%d\",\"size\":5}", out->names++);
    } else if (kind == ES_AVRO_ARRAY || kind == ES_AVRO_MAP) {
        es_put_format(&out->text, kind == ES_AVRO_MAP ? "{\"type\":\"map\",\"values\":"
                                                      : "{\"type\":\"array\",\"items\":");
        put_type(out, depth + 1, false);
        es_put_format(&out->text, "}");
    } else if (kind == ES_AVRO_RECORD || kind == 16 || in_union) {
        put_record(out, depth);
    } else if (kind == 14) { /* the outermost record again */
        es_put_format(&out->text, "[\"null\",\"R0\"]");
    } else {
        es_put_format(&out->text, "[\"null\",");
        put_type(out, depth + 1, true);
        es_put_format(&out->text, "]");
    }
}

/* Fills a value at random, and gives what a reader should see of it. */
static es_value fill_scalar(avro_value_t *value, uint64_t *state) {
    static char texts[] = "some text of which a part is taken";
    const int64_t number = es_unzigzag(next_random(state) >> random_below(state, 64));
    char *text = texts + random_below(state, 20);
    const size_t length = strlen(text);
    switch (avro_value_get_type(value)) {
    case AVRO_BOOLEAN:
        avro_value_set_boolean(value, (int)(number & 1));
        return (es_value){ES_VALUE_BOOLEAN, .integer = number & 1};
    case AVRO_INT32:
        avro_value_set_int(value, (int32_t)number);
        return (es_value){ES_VALUE_INTEGER, .integer = (int32_t)number};
    case AVRO_INT64:
        avro_value_set_long(value, number);
        return (es_value){ES_VALUE_INTEGER, .integer = number};
    case AVRO_FLOAT:
        avro_value_set_float(value, (float)number / 8);
        return (es_value){ES_VALUE_REAL, .real = (float)number / 8};
    case AVRO_DOUBLE:
        avro_value_set_double(value, (double)number / 3);
        return (es_value){ES_VALUE_REAL, .real = (double)number / 3};
    case AVRO_BYTES:
        avro_value_set_bytes(value, text, length);
        return es_text_value(text, length);
    case AVRO_STRING:
        avro_value_set_string(value, text);
        return es_text_value(text, length);
    case AVRO_FIXED:
        avro_value_set_fixed(value, text, 5);
        return es_text_value(text, 5);
    case AVRO_ENUM:
        avro_value_set_enum(value, 1);
        return es_text_value("bb", 2);
    default:
        return (es_value){ES_VALUE_NULL};
    }
}

/* What is filled in below `node` goes into `expected`, whose tree is that of the walker's paths. */
static void fill(avro_value_t *value, uint64_t *state, int depth, es_field_tree *expected,
                 uint32_t node, bool wanted) {
    avro_value_t child;
    es_value seen = {ES_VALUE_COMPOUND};
    size_t count = 0;
    const char *name = NULL;
    const avro_type_t type = avro_value_get_type(value);
    if (type == AVRO_UNION) {
        if (avro_value_set_branch(value, depth < 6 && random_below(state, 3), &child)) {
            abort();
        }
        fill(&child, state, depth, expected, node, wanted);
        return;
    }
    if (type == AVRO_RECORD) {
        avro_value_get_size(value, &count);
    } else if (type == AVRO_ARRAY || type == AVRO_MAP) {
        count = depth < 6 ? (size_t)random_below(state, 3) : 0;
    } else {
        seen = fill_scalar(value, state);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t below = ES_NO_NODE;
        int failed = 0;
        if (type == AVRO_RECORD) {
            if (avro_value_get_by_index(value, i, &child, &name)) {
                abort();
            }
            below = wanted ? es_field_tree_child(expected, node, name, strlen(name)) : ES_NO_NODE;
        } else if (type == AVRO_MAP) {
            failed = avro_value_add(value, i ? "second" : "first", &child, NULL, NULL);
        } else {
            failed = avro_value_append(value, &child, NULL);
        }
        if (failed) {
            abort();
        }
        fill(&child, state, depth + 1, expected, below, below != ES_NO_NODE);
    }
    if (wanted) {
        es_field_tree_set(expected, node, seen, NULL);
    }
}

static bool same_value(const es_value *one, const es_value *other) {
    if (!one || !other || one->kind != other->kind) {
        return one == other;
    }
    return one->kind == ES_VALUE_TEXT
               ? one->length == other->length && memcmp(one->text, other->text, one->length) == 0
               : one->integer == other->integer;
}

/* Returns how many wanted values the record had. */
static size_t check_record(avro_value_t *record, uint64_t *state, const es_avro_walker *walker,
                           es_field_tree trees[2]) {
    static char bytes[1 << 20];
    es_field_tree_begin_record(&trees[0]);
    avro_value_reset(record);
    fill(record, state, 0, &trees[0], ES_ROOT, true);
    avro_writer_t writer = avro_writer_memory(bytes, sizeof bytes);
    cr_assert_eq(avro_value_write(writer, record), 0);
    const size_t size = (size_t)avro_writer_tell(writer);
    avro_writer_free(writer);

    es_avro_input in = es_avro_input_of((const uint8_t *)bytes, size);
    es_field_tree_begin_record(&trees[1]);
    bool right = es_avro_walk(walker, &in, &trees[1], NULL) && !in.bytes.failed && !in.bytes.left;
    size_t found = 0;
    for (uint32_t node = 1; node < es_list_count(&trees[0].nodes); node++) {
        right &= same_value(es_field_tree_get(&trees[0], node), es_field_tree_get(&trees[1], node));
        found += es_field_tree_get(&trees[0], node) != NULL;
    }
    in = es_avro_input_of((const uint8_t *)bytes, size - (size > 0));
    es_field_tree_begin_record(&trees[1]);
    es_avro_walk(walker, &in, &trees[1], NULL);
    cr_assert(right && (in.bytes.failed || size == 0));
    return found;
}

static void choose_paths(es_field_tree trees[2], uint64_t *state) {
    es_field_tree_init(&trees[0], NULL);
    es_field_tree_init(&trees[1], NULL);
    for (int i = 0; i < 12; i++) {
        char path[48];
        const int code = (int)random_below(state, 64);
        snprintf(path, sizeof path, "f%d.f%d.f%d", code % 4, code / 4 % 4, code / 16);
        es_field_tree_add(&trees[0], ES_ROOT, path);
        es_field_tree_add(&trees[1], ES_ROOT, path);
    }
}

Test(avro_walker, reads_what_avro_c_writes) {
    size_t found = 0;
    for (uint64_t round = 0; round < 500; round++) {
        maker out = {round << 32};
        put_record(&out, 0);
        avro_schema_t theirs = NULL;
        es_avro_schema ours = {0};
        cr_assert_eq(
            avro_schema_from_json_length(es_buffer_text(&out.text), out.text.size, &theirs), 0,
            "%s", avro_strerror());
        cr_assert(es_avro_schema_add(&ours, es_buffer_text(&out.text), out.text.size, NULL));
        es_field_tree trees[2];
        choose_paths(trees, &out.state);
        es_avro_walker *walker = es_avro_walker_new(&ours, &trees[1], NULL);
        avro_value_iface_t *class = avro_generic_class_from_schema(theirs);
        for (int i = 0; i < 5; i++) {
            avro_value_t record;
            avro_generic_value_new(class, &record);
            found += check_record(&record, &out.state, walker, trees);
            avro_value_decref(&record);
        }
        avro_value_iface_decref(class);
        avro_schema_decref(theirs);
        es_avro_walker_free(walker);
        es_avro_schema_release(&ours);
        es_field_tree_release(&trees[0]);
        es_field_tree_release(&trees[1]);
        es_buffer_release(&out.text);
    }
    cr_assert_gt(found, 5000);
}
