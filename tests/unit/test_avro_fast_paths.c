/* The flat reader gives what the walker gives, and the reader of the built-in schemas what a simple
 * reference gives, for sound and for damaged records. */
#include "fast_paths.h"
#include "input/formats/avro/avro_format.h"

#include <stdlib.h>

static void put_record_type(uint64_t *state, int depth, es_buffer *text);

static void put_type(uint64_t *state, int depth, bool end, es_buffer *text) {
    static const char *const ids[] = {"'long'", "'int'", "'string'", "'bytes'"};
    static const char *const others[] = {
        "'null'",
        "'boolean'",
        "'float'",
        "'double'",
        "{'type':'long','logicalType':'timestamp-millis'}",
        "{'type':'long','logicalType':'timestamp-micros'}",
        "{'type':'int','logicalType':'date'}",
        "{'type':'bytes','logicalType':'decimal','scale':0}",
        "{'type':'fixed','name':'U','size':16,'logicalType':'uuid'}",
        "{'type':'fixed','name':'F','size':3}",
        "{'type':'enum','name':'E','symbols':['c','d','u']}",
        "{'type':'array','items':'long'}",
    };
    const int64_t kind = depth < 4 ? random_below(state, end ? 40 : 8) : 8;
    if (kind == 0) {
        put_record_type(state, depth + 1, text);
    } else if (kind == 1 || kind == 2 || kind > 32) {
        es_put_format(text, "[%s", random_below(state, 2) ? "'null'," : "");
        for (int64_t left = random_below(state, 8) ? 1 : 1 + random_below(state, 5); left > 0;
             left--) {
            put_type(state, depth + 1, end, text);
            es_put_format(text, "%s", left > 1 ? "," : "]");
        }
    } else {
        es_put_format(text, "%s", kind < 6 ? pick(state, others) : pick(state, ids));
    }
}

static void put_record_type(uint64_t *state, int depth, es_buffer *text) {
    es_put_format(text, "{'type':'record','name':'R%zu','fields':[", text->size);
    for (int64_t i = 0, count = 2 + random_below(state, 5); i < count; i++) {
        es_put_format(text, "%s{'name':'%s','type':", i ? "," : "", random_name(state, i));
        put_type(state, depth, i < 2, text);
        es_put_format(text, "}");
    }
    es_put_format(text, "]}");
}

static void put_long(es_buffer *out, int64_t number) {
    es_put_varint(out, es_zigzag(number));
}

static void put_text(uint64_t *state, es_buffer *out) {
    es_buffer text = {0};
    put_random_text(state, &text);
    put_long(out, (int64_t)text.size);
    es_put_bytes(out, text.data, text.size);
    es_buffer_release(&text);
}

static void put_datum(uint64_t *state, const es_avro_type *type, es_buffer *out);

static void put_blocks(uint64_t *state, const es_avro_type *item, es_buffer *out) {
    for (int64_t count = 0; (count = random_below(state, 3)) != 0;) {
        es_buffer block = {0};
        for (int64_t i = 0; i < count; i++) {
            put_datum(state, item, &block);
        }
        if (!random_below(state, 8)) {
            put_long(out, -count);
            count = (int64_t)block.size;
        }
        put_long(out, count);
        es_put_bytes(out, block.data, block.size);
        es_buffer_release(&block);
    }
    put_long(out, 0);
}

static void put_datum(uint64_t *state, const es_avro_type *type, es_buffer *out) {
    static const uint8_t zeros[16];
    const int64_t choice =
        random_below(state, type->member_count ? (int64_t)type->member_count : 2);
    switch (type->kind) {
    case ES_AVRO_BOOLEAN:
        es_put_varint(out, (uint64_t)choice);
        break;
    case ES_AVRO_INT:
    case ES_AVRO_LONG:
        put_long(out, random_below(state, 4) ? random_number(state) : 1);
        break;
    case ES_AVRO_FLOAT:
    case ES_AVRO_FIXED:
        es_put_bytes(out, zeros, type->kind == ES_AVRO_FIXED ? type->size : 4);
        break;
    case ES_AVRO_DOUBLE:
        es_put_u64(out, choice ? 0x4008000000000000 : next_random(state));
        break;
    case ES_AVRO_BYTES:
    case ES_AVRO_STRING:
        put_text(state, out);
        break;
    case ES_AVRO_RECORD:
        for (size_t i = 0; i < type->member_count; i++) {
            put_datum(state, type->members[i].type, out);
        }
        break;
    case ES_AVRO_ARRAY:
        put_blocks(state, type->members[0].type, out);
        break;
    case ES_AVRO_ENUM:
        put_long(out, choice);
        break;
    case ES_AVRO_UNION:
        put_long(out, choice);
        put_datum(state, type->members[choice].type, out);
        break;
    default:
        break;
    }
}

static bool reference_id(es_avro_input *in, es_id *id, es_error *error) {
    size_t is_text = 0;
    if (!es_avro_index(in, 2, &is_text) || !is_text) {
        *id = es_id_integer(es_avro_long(in));
        return true;
    }
    size_t size = 0;
    const uint8_t *text = es_avro_bytes(in, NULL, &size);
    const es_value value = es_text_value(text, size);
    return !text || es_value_id(&value, id, error);
}

static bool reference_edge(es_avro_input *in, es_events *events, es_error *error) {
    es_event *event = es_list_add(events, error);
    if (!event || !reference_id(in, &event->src, error) || !reference_id(in, &event->dst, error)) {
        return false;
    }
    size_t timed = 0;
    const es_value delta = {ES_VALUE_INTEGER, .integer = es_avro_long(in)};
    event->time_ms = es_avro_index(in, 2, &timed) && timed ? es_avro_long(in) : ES_NO_TIME;
    return es_value_delta(&delta, &event->delta, error);
}

/* An Edge or an EdgeBatch, read a byte at a time. */
static bool reference_builtin(const es_avro_reader *reader, es_avro_input *in, size_t size,
                              es_events *events, es_error *error) {
    const es_avro_input start = *in;
    const bool batch = reader->schema.root->member_count == 1;
    bool read = batch || reference_edge(in, events, error);
    for (uint64_t left = 0; batch && read && es_avro_next_item(in, &left);) {
        read = reference_edge(in, events, error);
    }
    if (!read || in->bytes.failed) {
        *in = start;
        es_avro_skip(in, reader->schema.root);
        read = false;
    }
    return es_avro_input_check(in, size, error) && read;
}

/* Returns whether the fast path took the record. */
static bool compare_record(uint64_t *state, const es_avro_reader *reader, es_mapping mappings[2],
                           const char *schema) {
    es_buffer message = {0};
    put_datum(state, reader->schema.root, &message);
    size_t size = 0;
    uint8_t *bytes = copy_with_damage(state, &message, &size);
    es_avro_input start = es_avro_input_of(bytes, size);
    start.steps_left = random_below(state, 8) ? start.steps_left : random_below(state, 6);
    es_avro_input in[2] = {start, start};
    outcome fast = {0};
    outcome general = {0};
    mappings[0].key_is_read = mappings[1].key_is_read = false;
    fast.read = es_avro_reader_read(reader, &mappings[0], &in[0], size, &fast.events, &fast.error);
    general.read = reader->builtin
                       ? reference_builtin(reader, &in[1], size, &general.events, &general.error)
                       : es_avro_reader_walk(reader, &mappings[1], &in[1], size, &general.events,
                                             &general.error);
    if (!same_outcome(&fast, &general) || !same_flags(&mappings[0], &mappings[1]) ||
        in[0].bytes.left != in[1].bytes.left || in[0].steps_left != in[1].steps_left) {
        cr_assert_fail("%s: '%s' against '%s'", schema, fast.error.message, general.error.message);
    }
    const bool taken =
        reader->builtin ? fast.read : size && es_avro_flat_read(reader->flat, &start, &fast.events);
    es_list_release(&fast.events);
    es_list_release(&general.events);
    es_buffer_release(&message);
    free(bytes);
    return taken;
}

/* Returns how many records the fast path took. */
static int compare_schema(uint64_t *state, const char *schema, int records) {
    const es_input_settings settings = random_fields(state);
    es_mapping mappings[2];
    es_avro_reader readers[2] = {0}; /* compiling adds the same nodes to each mapping */
    for (size_t i = 0; i < 2; i++) {
        cr_assert(es_mapping_init(&mappings[i], &settings, NULL) &&
                      es_avro_schema_add(&readers[i].schema, schema, strlen(schema), NULL) &&
                      es_avro_reader_compile(&readers[i], &mappings[i], NULL),
                  "%s", schema);
    }
    int taken = 0;
    for (int i = 0; (readers->builtin || readers->flat) && i < records; i++) {
        taken += compare_record(state, readers, mappings, schema);
    }
    for (size_t i = 0; i < 2; i++) {
        es_avro_reader_release(&readers[i]);
        es_mapping_release(&mappings[i]);
    }
    return taken;
}

Test(avro_fast_paths, agree_with_the_walker_on_any_schema) {
    uint64_t state = 1;
    int taken = 0;
    for (int round = 0; round < 2000; round++) {
        es_buffer schema = {0};
        put_record_type(&state, 0, &schema);
        for (size_t i = 0; i < schema.size; i++) {
            schema.data[i] = schema.data[i] == '\'' ? '"' : schema.data[i];
        }
        taken += compare_schema(&state, es_buffer_text(&schema), 60);
        es_buffer_release(&schema);
    }
    cr_assert_gt(taken, 10000, "only %d took the fast path", taken);
}

Test(avro_fast_paths, agree_with_a_reference_on_the_builtin_schemas) {
    uint64_t state = 2;
    cr_assert_gt(compare_schema(&state, es_edge_schema, 20000), 6000);
    cr_assert_gt(compare_schema(&state, es_edge_batch_schema, 20000), 6000);
}
