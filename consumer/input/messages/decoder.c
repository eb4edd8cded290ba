#include "input/messages/decoder.h"

#include "base/text.h"
#include "input/formats/json/json_format.h"
#include "input/formats/json/json_parser.h"

#include <stdlib.h>

/* A key or a value, without its frame. */
typedef struct payload {
    es_bytes body;
    const es_avro_reader *reader; /* NULL where it is not Avro */
    bool is_json;
} payload;

static size_t id_bytes(es_bytes bytes) {
    const size_t size = bytes.size && bytes.data[0] == 1 ? 17 : 5;
    return bytes.size >= size && bytes.data[0] <= 1 ? size : 0;
}

ES_INLINE bool open_by_id(es_decoder *decoder, es_bytes id_on_wire, payload *opened,
                          es_error *error) {
    const es_cached_schema *cached = es_schema_if_last(&decoder->schemas, id_on_wire.data);
    if (!cached) {
        es_schema_id id = {{0}};
        memcpy(id.bytes, id_on_wire.data, id_bytes(id_on_wire));
        cached = es_schema_by_id(&decoder->schemas, &id, error);
    }
    opened->is_json = cached && cached->is_json;
    opened->reader = cached && !cached->is_json ? &cached->reader : NULL;
    return cached != NULL;
}

static es_bytes after(es_bytes bytes, size_t count) {
    return (es_bytes){bytes.data + count, bytes.size - count};
}

/* A bare body can begin with any bytes, so with a schema file a frame counts only if it leads
 * somewhere: to a known fingerprint, or to a registry. */
ES_INLINE bool open_frame(es_decoder *decoder, es_bytes bytes, const char *header_name,
                          const es_avro_reader *bare, payload *opened, es_error *error) {
    const bool registry = decoder->schemas.registry != NULL;
    es_header header = {0};
    *opened = (payload){bytes};
    if (registry && es_record_find_header(decoder->record, header_name, &header) &&
        id_bytes(header.value)) {
        return open_by_id(decoder, header.value, opened, error);
    }
    if (bytes.size >= 10 && bytes.data[0] == 0xc3 && bytes.data[1] == 0x01) {
        const uint64_t fingerprint = es_word_at(bytes.data + 2, 8);
        opened->reader = es_schema_by_fingerprint(&decoder->schemas, fingerprint);
        if (opened->reader || !bare) {
            opened->body = after(bytes, 10);
            return opened->reader || es_fail(error, ES_ERROR_INPUT,
                                             "the Avro schema with fingerprint %016llx is unknown; "
                                             "pass it with --schema-file",
                                             (unsigned long long)fingerprint);
        }
    }
    if (id_bytes(bytes) == 5 && (registry || !bare)) {
        opened->body = after(bytes, 5);
        return open_by_id(decoder, bytes, opened, error);
    }
    opened->reader = bare;
    return true;
}

static bool check_all_read(const es_avro_input *in, es_error *error) {
    return !in->bytes.left ||
           es_fail(error, ES_ERROR_INPUT, "%zu bytes follow the Avro record", in->bytes.left);
}

static bool is_printable(es_bytes bytes) {
    uint32_t character = 0;
    for (size_t at = 0, size = 0; at < bytes.size; at += size) {
        size = es_utf8_next(bytes.data + at, bytes.size - at, &character);
        if (!size || character < ' ') {
            return false;
        }
    }
    return true;
}

static bool read_integer_key(es_bytes key, es_field_tree *tree, es_error *error) {
    if (key.size != 4 && key.size != 8) {
        return es_fail(error, ES_ERROR_INPUT, "it has %zu bytes, and an integer has 4 or 8",
                       key.size);
    }
    uint64_t bits = key.data[0] >= 0x80 ? UINT64_MAX : 0;
    for (size_t i = 0; i < key.size; i++) {
        bits = bits << 8 | key.data[i];
    }
    return es_field_tree_set(tree, ES_ROOT, (es_value){ES_VALUE_INTEGER, .integer = (int64_t)bits},
                             error);
}

static bool read_key(void *context, es_error *error) {
    es_decoder *decoder = context;
    es_field_tree *tree = &decoder->mapping.key;
    const es_bytes key = decoder->record->key;
    payload opened;
    if (!key.data || !es_field_tree_begin_message(tree, key.size + ES_AVRO_SCRATCH_BYTES, error)) {
        return !key.data;
    }
    if (decoder->context->config.integer_keys) {
        return read_integer_key(key, tree, error);
    }
    if (!open_frame(decoder, key, "__key_schema_id", NULL, &opened, error)) {
        return false;
    }
    es_avro_input in = es_avro_input_of(opened.body.data, opened.body.size);
    if (opened.reader) {
        return es_avro_walk(opened.reader->key_walker, &in, tree, error) &&
               es_avro_input_check(&in, opened.body.size, error) && check_all_read(&in, error);
    }
    if (opened.is_json || es_looks_like_json(key.data, key.size) ||
        (key.size > 1 && key.data[0] == '"' && key.data[key.size - 1] == '"')) {
        return es_json_parse_record(&in.bytes, tree, NULL, error);
    }
    return is_printable(key)
               ? es_field_tree_set(tree, ES_ROOT, es_text_value(key.data, key.size), error)
               : es_fail(error, ES_ERROR_INPUT,
                         "it is binary; for a big-endian integer pass --integer-keys");
}

es_decoder *es_decoder_new(const es_context *context, es_error *error) {
    es_decoder *decoder = es_allocate(1, sizeof *decoder, error);
    if (!decoder) {
        return NULL;
    }
    decoder->context = context;
    if (!es_mapping_init(&decoder->mapping, &context->config, error) ||
        !es_schema_cache_init(&decoder->schemas, context, &decoder->mapping, error) ||
        !es_delimited_init(&decoder->delimited, &context->config, error)) {
        es_decoder_free(decoder);
        return NULL;
    }
    decoder->mapping.read_key = read_key;
    decoder->mapping.context = decoder;
    return decoder;
}

void es_decoder_free(es_decoder *decoder) {
    if (decoder) {
        es_schema_cache_release(&decoder->schemas);
        es_mapping_release(&decoder->mapping);
        es_delimited_release(&decoder->delimited);
        es_list_release(&decoder->events);
        free(decoder);
    }
}

static bool read_value(es_decoder *decoder, es_bytes value, es_error *error) {
    const int64_t format = decoder->context->config.input_format;
    const es_avro_reader *bare =
        format == ES_FORMAT_JSON ? NULL : es_schema_of_first_file(&decoder->schemas);
    payload opened = {value};
    if (format < ES_FORMAT_CSV &&
        !open_frame(decoder, value, "__value_schema_id", bare, &opened, error)) {
        return false;
    }
    const es_bytes body = opened.body;
    if (opened.reader) {
        es_avro_input in = es_avro_input_of(body.data, body.size);
        const bool read = es_avro_reader_read(opened.reader, &decoder->mapping, &in, body.size,
                                              &decoder->events, error);
        return (read || es_is_rejection(error)) &&
               (in.bytes.failed || check_all_read(&in, error)) && read;
    }
    if (opened.is_json || format == ES_FORMAT_JSON ||
        (format == ES_FORMAT_AUTO && es_looks_like_json(body.data, body.size))) {
        return es_json_read_events(&decoder->mapping, body.data, body.size, &decoder->events,
                                   error);
    }
    if (format == ES_FORMAT_AVRO) {
        return es_fail(error, ES_ERROR_INPUT,
                       "it has neither Confluent's nor the single-object framing; for bare Avro "
                       "pass --schema-file");
    }
    return es_delimited_events(&decoder->delimited, body.data, body.size, &decoder->events, error);
}

bool es_decode(es_decoder *decoder, const es_record *record, es_error *error) {
    es_mapping *mapping = &decoder->mapping;
    decoder->record = record;
    decoder->events.buffer.size = 0;
    mapping->key_is_read = mapping->lost_change = false;
    if (record->value.size > ES_MAX_RECORD_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT, "it has %zu bytes, and the limit is 16 MiB",
                       record->value.size);
    }
    if (record->value.data && !read_value(decoder, record->value, error)) {
        decoder->events.buffer.size = 0;
        return false;
    }
    if (mapping->missing_op && !decoder->warned_of_missing_op) {
        es_log(decoder->context, ES_LOG_WARNING,
               "the topic %s has unwrapped change events without __op, so an update would count as "
               "a new "
               "edge; give the transform add.fields=op, or leave it out",
               record->topic);
        decoder->warned_of_missing_op = true;
    }
    return true;
}
