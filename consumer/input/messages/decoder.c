/* Finds a message's frame and format, and hands its value and key to the right deserializer. */
#include "input/messages/decoder.h"

#include "base/text.h"
#include "input/mapping/bipartite.h"
#include "input/swar.h"

#include <stdlib.h>

/* A key or a value, without its frame. */
typedef struct payload {
    es_bytes body;
    es_deserializer *deserializer; /* NULL where no frame or schema file tells */
} payload;

/* The length of the schema id that the bytes begin with, with its leading byte; or 0. */
static size_t id_bytes(es_bytes bytes) {
    const size_t size = bytes.size && bytes.data[0] == 1 ? 17 : 5;
    return bytes.size >= size && bytes.data[0] <= 1 ? size : 0;
}

ES_INLINE bool open_by_id(es_decoder *decoder, es_bytes id_on_wire, payload *opened,
                          es_error *error) {
    opened->deserializer = es_schema_if_last(&decoder->schemas, id_on_wire.data);
    if (!opened->deserializer) {
        es_schema_id id = {{0}};
        memcpy(id.bytes, id_on_wire.data, id_bytes(id_on_wire));
        opened->deserializer = es_schema_by_id(&decoder->schemas, &id, error);
    }
    return opened->deserializer != NULL;
}

static es_bytes after(es_bytes bytes, size_t count) {
    return (es_bytes){bytes.data + count, bytes.size - count};
}

/* A bare body can begin with any bytes, so with a schema file a frame counts only if it leads
 * somewhere: to a known fingerprint, or to a registry. */
ES_INLINE bool open_frame(es_decoder *decoder, es_bytes bytes, const char *header_name,
                          es_deserializer *bare, payload *opened, es_error *error) {
    const bool registry = decoder->schemas.registry != NULL;
    es_header header = {0};
    *opened = (payload){bytes};
    if (registry && es_record_find_header(decoder->record, header_name, &header) &&
        id_bytes(header.value)) {
        return open_by_id(decoder, header.value, opened, error);
    }
    if (bytes.size >= 10 && bytes.data[0] == 0xc3 && bytes.data[1] == 0x01) {
        const uint64_t fingerprint = es_word_at(bytes.data + 2, 8);
        opened->deserializer = es_schema_by_fingerprint(&decoder->schemas, fingerprint);
        if (opened->deserializer || !bare) {
            opened->body = after(bytes, 10);
            return opened->deserializer ||
                   es_fail(error, ES_ERROR_INPUT,
                           "the Avro schema with fingerprint %016llx is unknown; "
                           "pass it with --schema-file",
                           (unsigned long long)fingerprint);
        }
    }
    if (id_bytes(bytes) == 5 && (registry || !bare)) {
        opened->body = after(bytes, 5);
        return open_by_id(decoder, bytes, opened, error);
    }
    opened->deserializer = bare;
    return true;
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

/* The deserializer of the first format that recognises the key or the value, or NULL. */
ES_INLINE es_deserializer *detect_format(const es_decoder *decoder, es_bytes bytes, bool is_key) {
    for (size_t id = ES_FORMAT_AUTO + 1; id < ES_FORMAT_COUNT; id++) {
        bool (*detect)(es_bytes) =
            is_key ? es_formats[id]->detect_key : es_formats[id]->detect_value;
        if (detect && detect(bytes)) {
            return decoder->unframed[id];
        }
    }
    return NULL;
}

static bool read_key(void *context, es_error *error) {
    es_decoder *decoder = context;
    es_field_tree *tree = &decoder->mapping.key;
    const es_bytes key = decoder->record->key;
    if (!key.data) {
        return true;
    }
    if (decoder->mapping.settings->integer_keys) {
        return read_integer_key(key, tree, error);
    }
    payload opened;
    if (!open_frame(decoder, key, "__key_schema_id", NULL, &opened, error)) {
        return false;
    }
    es_deserializer *deserializer =
        opened.deserializer ? opened.deserializer : detect_format(decoder, key, true);
    if (deserializer) {
        return deserializer->format->read_key(deserializer, opened.body, error);
    }
    return is_printable(key)
               ? es_field_tree_set(tree, ES_ROOT, es_text_value(key.data, key.size), error)
               : es_fail(error, ES_ERROR_INPUT,
                         "it is binary; for a big-endian integer pass --integer-keys");
}

es_decoder *es_decoder_new(const es_context *context, const es_input_settings *input,
                           es_error *error) {
    es_decoder *decoder = es_allocate(1, sizeof *decoder, error);
    if (!decoder) {
        return NULL;
    }
    decoder->context = context;
    bool done = es_mapping_init(&decoder->mapping, input, error) &&
                es_schema_cache_init(&decoder->schemas, context, &decoder->mapping, error);
    for (size_t id = ES_FORMAT_AUTO + 1; done && id < ES_FORMAT_COUNT; id++) {
        decoder->unframed[id] = es_deserializer_new(es_formats[id], &decoder->mapping, error);
        done = decoder->unframed[id] != NULL;
    }
    if (!done) {
        es_decoder_free(decoder);
        return NULL;
    }
    const es_format *chosen = es_formats[input->format];
    decoder->reads_frames = !chosen || chosen->registry_type;
    decoder->bare = !chosen || chosen->add_schema ? decoder->schemas.first_file : NULL;
    decoder->mapping.read_key = read_key;
    decoder->mapping.context = decoder;
    return decoder;
}

void es_decoder_free(es_decoder *decoder) {
    if (decoder) {
        es_schema_cache_release(&decoder->schemas);
        for (size_t id = 0; id < ES_FORMAT_COUNT; id++) {
            es_deserializer_free(decoder->unframed[id]);
        }
        es_mapping_release(&decoder->mapping);
        es_list_release(&decoder->events);
        es_buffer_release(&decoder->sided_ids);
        free(decoder);
    }
}

/* For a value that has no frame and no schema: the format that the settings name, else the one that
 * is detected, else delimited text. */
static es_deserializer *choose_unframed(const es_decoder *decoder, es_bytes value) {
    es_deserializer *chosen = decoder->unframed[decoder->mapping.settings->format];
    chosen = chosen ? chosen : detect_format(decoder, value, false);
    return chosen ? chosen : decoder->unframed[ES_FORMAT_TEXT];
}

static bool read_value(es_decoder *decoder, es_bytes value, es_error *error) {
    payload opened = {value};
    if (decoder->reads_frames &&
        !open_frame(decoder, value, "__value_schema_id", decoder->bare, &opened, error)) {
        return false;
    }
    es_deserializer *deserializer =
        opened.deserializer ? opened.deserializer : choose_unframed(decoder, value);
    return deserializer->format->read_value(deserializer, opened.body, &decoder->events, error) &&
           (!decoder->mapping.settings->bipartite ||
            es_prefix_sides(&decoder->events, &decoder->sided_ids, error));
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
               "a new edge; give the transform add.fields=op, or leave it out",
               record->topic);
        decoder->warned_of_missing_op = true;
    }
    return true;
}
