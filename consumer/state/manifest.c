#include "state/manifest.h"

#include "base/hash.h"
#include "runtime/compress.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { FORMAT_VERSION = 1 };
/* Counts are held to this, so that those of all partitions can be added up. */
#define MAX_COUNT (INT64_C(1) << 52)
#define MAX_OFFSET (INT64_C(1) << 62)

es_position es_position_at_start(const char *topic, int32_t partition) {
    es_position position = {.partition = partition, .first.offset = -1, .last.offset = -1};
    snprintf(position.topic, sizeof position.topic, "%s", topic);
    return position;
}

bool es_position_is_of(const es_position *position, const char *topic, int32_t partition) {
    return position->partition == partition && strcmp(position->topic, topic) == 0;
}

int es_position_compare(const es_position *one, const es_position *other) {
    if (one->generation != other->generation) {
        return one->generation < other->generation ? -1 : 1;
    }
    return (one->next_offset > other->next_offset) - (one->next_offset < other->next_offset);
}

static json_t *hash_json(uint64_t hash) {
    return es_json_format("%016" PRIx64, hash);
}

static json_t *checksum_json(es_record_checksum checksum) {
    return json_pack("{sI so}", "offset", (json_int_t)checksum.offset, "hash",
                     hash_json(checksum.hash));
}

static json_t *facts_json(const es_manifest *manifest) {
    const es_position *at = &manifest->position;
    json_t *facts = json_pack(
        "{ss si sI sI sI sI sI sI sI so so ss sI sI so}", "topic", at->topic, "partition",
        at->partition, "generation", (json_int_t)at->generation, "next_offset",
        (json_int_t)at->next_offset, "start_offset", (json_int_t)at->start_offset, "events",
        (json_int_t)at->events, "rejected", (json_int_t)at->rejected, "skipped",
        (json_int_t)at->skipped, "lost_changes", (json_int_t)at->lost_changes, "first",
        checksum_json(at->first), "last", checksum_json(at->last), "loss", at->loss, "sketch_bytes",
        (json_int_t)manifest->sketch_bytes, "payload_bytes", (json_int_t)manifest->payload_bytes,
        "payload_hash", hash_json(manifest->payload_hash));
    facts = at->late ? es_json_with(facts, "late", json_integer(at->late)) : facts;
    return es_is_archive(manifest)
               ? es_json_with(facts, "panes",
                              json_pack("{sI sI}", "from", (json_int_t)manifest->panes.from_ms,
                                        "to", (json_int_t)manifest->panes.to_ms))
               : facts;
}

/* Over the JSON, not the struct, so that it also covers facts which a later release adds. */
static bool digest_of(const json_t *facts, uint64_t *digest, es_error *error) {
    char *text = facts ? json_dumps(facts, JSON_COMPACT | JSON_SORT_KEYS) : NULL;
    if (!text) {
        return es_fail_memory(error);
    }
    *digest = XXH3_64bits(text, strlen(text));
    free(text);
    return true;
}

bool es_manifest_seal(es_manifest *manifest, es_error *error) {
    if (manifest->sketch_bytes > ES_MAX_UNPACKED_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT,
                       "a sketch has outgrown the 2 GiB of a snapshot; raise --sample-level");
    }
    json_t *facts = facts_json(manifest);
    const bool done = digest_of(facts, &manifest->digest, error);
    json_decref(facts);
    return done;
}

char *es_manifest_encode(const es_manifest *manifest, es_error *error) {
    json_t *chunks = json_array();
    for (size_t i = 0; i < es_chunk_count(manifest); i++) {
        const es_chunk *chunk = &manifest->chunks[i];
        chunks =
            es_json_append(chunks, json_pack("[iI]", chunk->partition, (json_int_t)chunk->offset));
    }
    json_t *json = json_pack("{si so so sI so}", "format", FORMAT_VERSION, "facts",
                             facts_json(manifest), "digest", hash_json(manifest->digest),
                             "written_at", (json_int_t)manifest->written_ms, "chunks", chunks);
    char *text = es_json_dump(json, error);
    json_decref(json);
    return text;
}

/* Reads fields, and remembers the first that is missing or out of range. */
typedef struct fields {
    const json_t *root;
    const char *bad;
} fields;

static void blame(fields *in, const char *path) {
    in->bad = in->bad ? in->bad : path;
}

static int64_t get_integer(fields *in, const char *path, int64_t least, int64_t most) {
    const json_t *json = es_json_at(in->root, path);
    const int64_t value = json_integer_value(json);
    if (!json_is_integer(json) || value < least || value > most) {
        blame(in, path);
        return 0;
    }
    return value;
}

static void get_text(fields *in, const char *path, char *text, size_t capacity) {
    const char *value = json_string_value(es_json_at(in->root, path));
    if (!value || strlen(value) >= capacity) {
        blame(in, path);
        value = "";
    }
    snprintf(text, capacity, "%s", value);
}

static uint64_t get_hash(fields *in, const char *path) {
    char text[17];
    get_text(in, path, text, sizeof text);
    if (strspn(text, "0123456789abcdef") != 16) {
        blame(in, path);
    }
    return strtoull(text, NULL, 16);
}

static void get_fields(fields *in, es_manifest *manifest) {
    es_position *at = &manifest->position;
    get_text(in, "facts.topic", at->topic, sizeof at->topic);
    get_text(in, "facts.loss", at->loss, sizeof at->loss);
    at->partition = (int32_t)get_integer(in, "facts.partition", 0, INT32_MAX - 1);
    at->generation = get_integer(in, "facts.generation", 0, INT32_MAX);
    at->next_offset = get_integer(in, "facts.next_offset", 0, MAX_OFFSET);
    at->start_offset = get_integer(in, "facts.start_offset", 0, MAX_OFFSET);
    at->events = get_integer(in, "facts.events", 0, MAX_COUNT);
    at->rejected = get_integer(in, "facts.rejected", 0, MAX_COUNT);
    at->skipped = get_integer(in, "facts.skipped", 0, MAX_COUNT);
    if (es_json_at(in->root, "facts.lost_changes")) {
        at->lost_changes = get_integer(in, "facts.lost_changes", 0, MAX_COUNT);
    }
    if (es_json_at(in->root, "facts.late")) {
        at->late = get_integer(in, "facts.late", 0, MAX_COUNT);
    }
    if (es_json_at(in->root, "facts.panes")) {
        manifest->panes.from_ms = get_integer(in, "facts.panes.from", -MAX_COUNT, MAX_COUNT);
        manifest->panes.to_ms =
            get_integer(in, "facts.panes.to", manifest->panes.from_ms + 1, MAX_COUNT);
    }
    at->first.offset = get_integer(in, "facts.first.offset", -1, MAX_OFFSET);
    at->first.hash = get_hash(in, "facts.first.hash");
    at->last.offset = get_integer(in, "facts.last.offset", -1, MAX_OFFSET);
    at->last.hash = get_hash(in, "facts.last.hash");
    manifest->sketch_bytes =
        (uint64_t)get_integer(in, "facts.sketch_bytes", 1, ES_MAX_UNPACKED_BYTES);
    manifest->payload_bytes =
        (uint64_t)get_integer(in, "facts.payload_bytes", 1, 2 * ES_MAX_UNPACKED_BYTES);
    manifest->payload_hash = get_hash(in, "facts.payload_hash");
    manifest->digest = get_hash(in, "digest");
    manifest->written_ms = get_integer(in, "written_at", 0, MAX_COUNT);
    if (json_array_size(json_object_get(in->root, "chunks")) != es_chunk_count(manifest)) {
        blame(in, "chunks");
    }
}

static bool get_chunks(fields *in, es_manifest *manifest, es_error *error) {
    manifest->chunks = es_allocate(es_chunk_count(manifest), sizeof *manifest->chunks, error);
    for (size_t i = 0; manifest->chunks && i < es_chunk_count(manifest); i++) {
        fields chunk = {json_array_get(json_object_get(in->root, "chunks"), i), NULL};
        manifest->chunks[i].partition = (int32_t)get_integer(&chunk, "0", 0, INT32_MAX);
        manifest->chunks[i].offset = get_integer(&chunk, "1", -1, MAX_OFFSET);
        if (chunk.bad) {
            blame(in, "chunks");
        }
    }
    return manifest->chunks != NULL;
}

static bool read_manifest(const json_t *json, es_manifest *manifest, es_error *error) {
    fields in = {json, NULL};
    const int64_t format = get_integer(&in, "format", 1, INT32_MAX);
    if (format > FORMAT_VERSION) {
        return es_fail(error, ES_ERROR_VERSION,
                       "it has format %" PRId64 ", and this release reads format %d", format,
                       FORMAT_VERSION);
    }
    get_fields(&in, manifest);
    uint64_t digest = 0;
    if (!in.bad && (!get_chunks(&in, manifest, error) ||
                    !digest_of(json_object_get(json, "facts"), &digest, error))) {
        return false;
    }
    if (in.bad) {
        return es_fail(error, ES_ERROR_INPUT, "its %s is missing or malformed", in.bad);
    }
    return digest == manifest->digest ||
           es_fail(error, ES_ERROR_INPUT, "its digest does not match");
}

bool es_manifest_decode(es_manifest *manifest, es_bytes bytes, es_error *error) {
    *manifest = (es_manifest){0};
    json_t *json = json_loadb((const char *)bytes.data, bytes.size, JSON_REJECT_DUPLICATES, NULL);
    const bool done = json ? read_manifest(json, manifest, error)
                           : es_fail(error, ES_ERROR_INPUT, "it is not JSON");
    json_decref(json);
    if (!done) {
        es_manifest_release(manifest);
    }
    return done;
}

void es_manifest_release(es_manifest *manifest) {
    free(manifest->chunks);
    manifest->chunks = NULL;
}

es_key es_manifest_key(const es_manifest *manifest, const char *prefix) {
    const es_position *at = &manifest->position;
    es_key key;
    snprintf(key.text, sizeof key.text, "%s%s/%d/%" PRId64 "/%" PRId64 "/%016" PRIx64, prefix,
             at->topic, at->partition, at->generation, at->next_offset, manifest->digest);
    return key;
}

es_key es_chunk_key(const es_manifest *manifest, size_t chunk) {
    es_key key = es_manifest_key(manifest, ES_KEY_CHUNK);
    const size_t length = strlen(key.text);
    snprintf(key.text + length, sizeof key.text - length, "/%zu", chunk);
    return key;
}

bool es_key_is(const es_key *key, es_bytes bytes) {
    return bytes.data && strlen(key->text) == bytes.size &&
           memcmp(key->text, bytes.data, bytes.size) == 0;
}

bool es_payload_pack(es_bytes sketch, es_buffer *payload, es_manifest *manifest, es_error *error) {
    if (!es_compress(sketch, payload, error)) {
        return false;
    }
    manifest->sketch_bytes = sketch.size;
    manifest->payload_bytes = payload->size;
    manifest->payload_hash = XXH3_64bits(payload->data, payload->size);
    return es_manifest_seal(manifest, error);
}

bool es_payload_check(const es_buffer *payload, const es_manifest *manifest, es_error *error) {
    return (payload->size == manifest->payload_bytes &&
            XXH3_64bits(payload->data, payload->size) == manifest->payload_hash) ||
           es_fail(error, ES_ERROR_INPUT, "its checksum does not match");
}

bool es_payload_unpack(const es_buffer *payload, const es_manifest *manifest, es_buffer *sketch,
                       es_error *error) {
    return es_decompress((es_bytes){payload->data, payload->size}, manifest->sketch_bytes, sketch,
                         error) &&
           (sketch->size == manifest->sketch_bytes ||
            es_fail(error, ES_ERROR_INPUT, "it does not hold a sketch of the stated size"));
}
