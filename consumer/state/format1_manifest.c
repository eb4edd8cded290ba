#include "state/format1_manifest.h"

#include "base/hash.h"
#include "base/json.h"
#include "runtime/compress.h"

#include <inttypes.h>
#include <stdlib.h>

enum { CHUNK_BYTES = 512 << 10 };

/* Reads fields, and remembers the first that is missing or out of range. */
typedef struct fields {
    const json_t *root;
    const char *bad;
} fields;

static void note_bad(fields *in, const char *path) {
    in->bad = in->bad ? in->bad : path;
}

static int64_t get_integer(fields *in, const char *path, int64_t least, int64_t most) {
    const json_t *json = es_json_at(in->root, path);
    const int64_t value = json_integer_value(json);
    if (!json_is_integer(json) || value < least || value > most) {
        note_bad(in, path);
        return 0;
    }
    return value;
}

static void get_text(fields *in, const char *path, char *text, size_t capacity) {
    const char *value = json_string_value(es_json_at(in->root, path));
    if (!value || strlen(value) >= capacity) {
        note_bad(in, path);
        value = "";
    }
    snprintf(text, capacity, "%s", value);
}

static uint64_t get_hash(fields *in, const char *path) {
    char text[17];
    get_text(in, path, text, sizeof text);
    if (strspn(text, "0123456789abcdef") != 16) {
        note_bad(in, path);
    }
    return strtoull(text, NULL, 16);
}

static void get_fields(fields *in, es_format1_manifest *manifest) {
    es_position *at = &manifest->position;
    get_text(in, "facts.topic", at->topic, sizeof at->topic);
    get_text(in, "facts.loss", at->loss, sizeof at->loss);
    at->partition = (int32_t)get_integer(in, "facts.partition", 0, INT32_MAX - 1);
    at->generation = get_integer(in, "facts.generation", 0, INT32_MAX);
    at->next_offset = get_integer(in, "facts.next_offset", 0, ES_MAX_OFFSET);
    at->start_offset = get_integer(in, "facts.start_offset", 0, ES_MAX_OFFSET);
    at->events = get_integer(in, "facts.events", 0, ES_MAX_COUNT);
    at->rejected = get_integer(in, "facts.rejected", 0, ES_MAX_COUNT);
    at->skipped = get_integer(in, "facts.skipped", 0, ES_MAX_COUNT);
    if (es_json_at(in->root, "facts.lost_changes")) {
        at->lost_changes = get_integer(in, "facts.lost_changes", 0, ES_MAX_COUNT);
    }
    if (es_json_at(in->root, "facts.late")) {
        at->late = get_integer(in, "facts.late", 0, ES_MAX_COUNT);
    }
    if (es_json_at(in->root, "facts.panes")) {
        manifest->archived.from_ms =
            get_integer(in, "facts.panes.from", -ES_MAX_COUNT, ES_MAX_COUNT);
        manifest->archived.to_ms =
            get_integer(in, "facts.panes.to", manifest->archived.from_ms + 1, ES_MAX_COUNT);
    }
    at->first.offset = get_integer(in, "facts.first.offset", -1, ES_MAX_OFFSET);
    at->first.hash = get_hash(in, "facts.first.hash");
    at->last.offset = get_integer(in, "facts.last.offset", -1, ES_MAX_OFFSET);
    at->last.hash = get_hash(in, "facts.last.hash");
    manifest->unpacked_bytes =
        (size_t)get_integer(in, "facts.sketch_bytes", 1, ES_MAX_UNPACKED_BYTES);
    manifest->payload.size =
        (size_t)get_integer(in, "facts.payload_bytes", 1, 2 * ES_MAX_UNPACKED_BYTES);
    manifest->payload.hash = get_hash(in, "facts.payload_hash");
    manifest->digest = get_hash(in, "digest");
    manifest->written_ms = get_integer(in, "written_at", 0, ES_MAX_COUNT);
    if (json_array_size(json_object_get(in->root, "chunks")) !=
        (manifest->payload.size + CHUNK_BYTES - 1) / CHUNK_BYTES) {
        note_bad(in, "chunks");
    }
}

static void get_chunks(fields *in, es_payload *payload) {
    const json_t *chunks = json_object_get(in->root, "chunks");
    for (size_t i = 0; i < json_array_size(chunks); i++) {
        fields pair = {json_array_get(chunks, i), NULL};
        const es_chunk chunk = {(int32_t)get_integer(&pair, "0", 0, INT32_MAX),
                                get_integer(&pair, "1", -1, ES_MAX_OFFSET)};
        es_put_bytes(&payload->chunks.buffer, &chunk, sizeof chunk);
        if (pair.bad) {
            note_bad(in, "chunks");
        }
    }
}

static bool check_digest(const json_t *facts, uint64_t digest, es_error *error) {
    char *text = json_dumps(facts, JSON_COMPACT | JSON_SORT_KEYS);
    const bool same = text ? XXH3_64bits(text, strlen(text)) == digest ||
                                 es_fail(error, ES_ERROR_INPUT, "its digest does not match")
                           : es_fail_memory(error);
    free(text);
    return same;
}

static bool check_key(const es_format1_manifest *manifest, es_error *error) {
    const es_position *at = &manifest->position;
    es_key name;
    snprintf(name.text, sizeof name.text, "/%s/%d/%" PRId64 "/%" PRId64 "/%016" PRIx64, at->topic,
             at->partition, at->generation, at->next_offset, manifest->digest);
    return strcmp(strchr(manifest->key.text, '/'), name.text) == 0 ||
           es_fail(error, ES_ERROR_INPUT, "its key does not match its value");
}

static json_t *parse(es_bytes bytes, es_error *error) {
    json_t *json = json_loadb((const char *)bytes.data, bytes.size, JSON_REJECT_DUPLICATES, NULL);
    if (!json) {
        es_fail(error, ES_ERROR_INPUT, "it is not JSON");
    } else if (!es_check_state_format(json_integer_value(json_object_get(json, "format")), error)) {
        json_decref(json);
        return NULL;
    }
    return json;
}

bool es_format1_manifest_decode(es_format1_manifest *manifest, const es_parsed_key *key,
                                es_bytes bytes, es_error *error) {
    const bool whole =
        strncmp(key->key.text, ES_KEY_FORMAT1_SNAPSHOT, strlen(ES_KEY_FORMAT1_SNAPSHOT)) == 0;
    *manifest = (es_format1_manifest){key->key, whole};
    json_t *json = parse(bytes, error);
    if (!json) {
        return false;
    }
    fields in = {json, NULL};
    get_integer(&in, "format", 1, 1);
    get_fields(&in, manifest);
    get_chunks(&in, &manifest->payload);
    const bool done =
        (!in.bad || es_fail(error, ES_ERROR_INPUT, "its %s is missing or malformed", in.bad)) &&
        es_buffer_check(&manifest->payload.chunks.buffer, error) &&
        check_digest(json_object_get(json, "facts"), manifest->digest, error) &&
        check_key(manifest, error);
    json_decref(json);
    return done;
}

bool es_check_format_record(es_bytes bytes, es_error *error) {
    json_t *json = parse(bytes, error);
    const bool readable = json != NULL;
    json_decref(json);
    return readable;
}
