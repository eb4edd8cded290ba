/* Finds a message's frame and format, and hands its value and key to the right deserializer. */
#include "input/messages/decoder.h"

#include "base/hash.h"
#include "base/text.h"
#include "input/mapping/bipartite.h"
#include "input/swar.h"

#include <stdio.h>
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

ES_INLINE bool open_by_id(es_decoder *decoder, es_bytes id_on_wire, bool is_key, payload *opened,
                          es_error *error) {
    const char *topic = decoder->record->topic;
    opened->deserializer = es_schema_if_last(&decoder->schemas, id_on_wire.data, topic, is_key);
    if (!opened->deserializer) {
        es_schema_id id = {.is_key = is_key};
        snprintf(id.topic, sizeof id.topic, "%s", topic);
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
ES_INLINE bool open_frame(es_decoder *decoder, es_bytes bytes, bool is_key, es_deserializer *bare,
                          payload *opened, es_error *error) {
    const bool registry = decoder->schemas.registry != NULL;
    es_header header = {0};
    *opened = (payload){bytes};
    if (registry &&
        es_record_find_header(decoder->record, is_key ? "__key_schema_id" : "__value_schema_id",
                              &header) &&
        id_bytes(header.value)) {
        return open_by_id(decoder, header.value, is_key, opened, error);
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
        return open_by_id(decoder, bytes, is_key, opened, error);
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
    if (!open_frame(decoder, key, true, NULL, &opened, error)) {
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
        !open_frame(decoder, value, false, decoder->bare, &opened, error)) {
        return false;
    }
    es_deserializer *deserializer =
        opened.deserializer ? opened.deserializer : choose_unframed(decoder, value);
    return deserializer->format->read_value(deserializer, opened.body, &decoder->events, error);
}

/* For a value that could not be read: says so where it has the frame of a registry that is not
 * read. */
static void name_other_frame(const es_record *record, es_error *error) {
    const uint8_t *bytes = record->value.data;
    es_header header;
    if (record->value.size >= 18 && bytes[0] == 3 && (bytes[1] == 0 || bytes[1] == 5)) {
        es_error_set(error, ES_ERROR_INPUT,
                     "it has the frame of AWS Glue's schema registry, which is not read. Write the "
                     "topic with Confluent's framing, or as bare Avro for --schema-file");
    } else if (es_record_find_header(record, "apicurio.value.globalId", &header) ||
               es_record_find_header(record, "apicurio.value.contentId", &header)) {
        es_error_prefix(
            error,
            "it has its schema's id in a header of Apicurio's, which is not read. Pass the schema "
            "by --schema-file, or have the serializer use Confluent's framing. As it stands");
    } else if (record->value.size >= 9 && memcmp(bytes, "\0\0\0\0\0", 5) == 0) {
        es_error_prefix(
            error, "it seems to have Apicurio's frame with an id of 8 bytes, which is not read. "
                   "Have the serializer use Confluent's framing, with 4 bytes. As it stands");
    }
}

static uint64_t hash_of(es_bytes bytes) {
    return bytes.data ? XXH3_64bits(bytes.data, bytes.size) | 1 : 0;
}

/* A delete event is followed by a tombstone for its key, which must not delete a second time. */
static bool read_tombstone(es_decoder *decoder, es_history *history, es_error *error) {
    const es_bytes key = decoder->record->key;
    const bool follows_delete =
        history && history->deleted_key && history->deleted_key == hash_of(key);
    const bool deletes = decoder->mapping.settings->tombstones == ES_TOMBSTONES_DELETE &&
                         !follows_delete && key.data;
    decoder->needs_order |= key.data != NULL;
    if (deletes && !es_mapping_delete_by_key(&decoder->mapping, &decoder->events, error)) {
        return false;
    }
    if (history) {
        history->findings.deleting_tombstones += deletes;
        history->findings.lone_tombstones += !deletes && !follows_delete && key.data;
    }
    return true;
}

/* Drops the events of a change that has been counted before. That also holds for one that fails. */
static bool apply_history(es_decoder *decoder, es_history *history, bool decoded) {
    const es_mapping *mapping = &decoder->mapping;
    const es_record *record = decoder->record;
    const size_t count = es_list_count(&decoder->events);
    const bool deletes =
        record->value.data &&
        (mapping->change_count ? mapping->change.operation == 'd'
                               : count && decoder->events.items[count - 1].delta < 0);
    history->deleted_key = deletes ? hash_of(record->key) : 0;
    if (mapping->change_count != 1 || !(decoded || mapping->lost_change)) {
        return decoded;
    }
    if (mapping->settings->repeated_changes == ES_REPEATS_COUNT) {
        history->unknown_past = false;
        history->redelivery = (es_redelivery){0};
        history->resnapshot = (es_resnapshot){.rows = history->resnapshot.rows};
    }
    if (es_history_admit(history, &mapping->change,
                         hash_of(record->key.data ? record->key : record->value),
                         &decoder->events)) {
        return decoded;
    }
    decoder->events.buffer.size = 0;
    return true;
}

bool es_decode(es_decoder *decoder, const es_record *record, es_history *history, es_error *error) {
    es_mapping *mapping = &decoder->mapping;
    decoder->record = record;
    decoder->events.buffer.size = mapping->change_count = 0;
    mapping->key_is_read = mapping->lost_change = false;
    mapping->operations = history ? &history->findings.operations : NULL;
    if (record->value.size > ES_MAX_RECORD_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT, "it has %zu bytes, and the limit is 16 MiB",
                       record->value.size);
    }
    bool done = record->value.data ? read_value(decoder, record->value, error)
                                   : read_tombstone(decoder, history, error);
    if (!done) {
        decoder->events.buffer.size = 0;
        if (!es_is_rejection(error)) {
            return false;
        }
        name_other_frame(record, error);
    }
    decoder->needs_order |= mapping->change_count > 0;
    done = history ? apply_history(decoder, history, done) : done;
    if (!done || (mapping->settings->bipartite &&
                  !es_prefix_sides(&decoder->events, &decoder->sided_ids, error))) {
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
