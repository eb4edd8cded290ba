/* The frame of an encoded sketch, as docs/formats.md describes it. */
#include "sketch/sketch.h"

#include "base/hash.h"
#include "sketch/catalog.h"

#include <inttypes.h>

static const char magic[] = ES_SKETCH_MAGIC;
enum { FORMAT_VERSION = 1, MAGIC_BYTES = sizeof magic - 1, CHECKSUM_BYTES = 8 };

static bool put_section(const es_sketch *sketch, size_t id, es_buffer *out, es_error *error) {
    es_put_varint(out, id);
    es_put_u64(out, 0);
    const size_t start = out->size;
    if (!es_part_type_of(id)->encode(sketch->parts[id], out, error)) {
        return false;
    }
    es_store_u64(out->data + start - sizeof(uint64_t), out->size - start);
    return true;
}

uint8_t *es_sketch_encode(const es_sketch *sketch, size_t *size, es_error *error) {
    es_buffer out = {0};
    es_put_bytes(&out, magic, MAGIC_BYTES);
    es_put_varint(&out, FORMAT_VERSION);
    es_settings_encode(&sketch->settings, &out);
    es_sketch *copy = NULL;
    const es_sketch *full = es_sketch_with_parts(sketch, ES_FOR_ANYTHING, &copy, error);
    bool done = full != NULL;
    for (size_t id = 0; done && id < ES_PART_COUNT; id++) {
        done = !full->parts[id] || put_section(full, id, &out, error);
    }
    es_sketch_free(copy);
    if (done) {
        es_put_u64(&out, XXH3_64bits(out.data, out.size));
    }
    if (!done || !es_buffer_check(&out, error)) {
        es_buffer_release(&out);
    }
    *size = out.size;
    return out.data;
}

bool es_encoding_open(const uint8_t *bytes, size_t size, es_settings *settings, es_reader *sections,
                      es_error *error) {
    if (size < MAGIC_BYTES || memcmp(bytes, magic, MAGIC_BYTES) != 0) {
        return es_fail(error, ES_ERROR_INPUT, "not a saved sketch");
    }
    if (size < MAGIC_BYTES + CHECKSUM_BYTES) {
        return es_fail(error, ES_ERROR_INPUT, "the sketch is cut short");
    }
    const size_t checked = size - CHECKSUM_BYTES;
    es_reader checksum = {bytes + checked, CHECKSUM_BYTES, false};
    if (es_get_u64(&checksum) != XXH3_64bits(bytes, checked)) {
        return es_fail(error, ES_ERROR_INPUT,
                       "the sketch is damaged or cut short: its checksum does not match");
    }
    *sections = (es_reader){bytes + MAGIC_BYTES, checked - MAGIC_BYTES, false};
    const uint64_t version = es_get_varint(sections);
    if (version != FORMAT_VERSION) {
        return es_fail(error, ES_ERROR_VERSION,
                       "the sketch has format %" PRIu64 ", and this release reads format %d",
                       version, FORMAT_VERSION);
    }
    return es_settings_decode(settings, sections, error);
}

bool es_encoding_merge(es_sketch *sketch, es_reader *sections, bool *negative, es_error *error) {
    for (size_t id = 0; id < ES_PART_COUNT; id++) {
        if (!sketch->parts[id]) {
            continue;
        }
        const es_part_type *type = es_part_type_of(id);
        sections->failed |= es_get_varint(sections) != id;
        const uint64_t length = es_get_u64(sections);
        es_reader section = {es_get_bytes(sections, length), length, false};
        if (section.at && !type->merge(sketch->parts[id], &section, negative, error)) {
            return false;
        }
        if (!section.at || section.failed || section.left) {
            return es_fail(error, ES_ERROR_INPUT, "the sketch's %s section is malformed",
                           type->name);
        }
    }
    return !sections->left ||
           es_fail(error, ES_ERROR_INPUT, "the sketch has bytes after its last section");
}
