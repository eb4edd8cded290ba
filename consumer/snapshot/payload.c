#include "snapshot/payload.h"

#include "base/hash.h"

#include <zstd.h>

/* The encoding leaves little but entropy coding to do, and higher levels only take longer. */
enum { COMPRESSION_LEVEL = 1 };

bool es_payload_pack(es_bytes sketch, es_buffer *payload, es_manifest *manifest, es_error *error) {
    payload->size = 0;
    uint8_t *space = es_put_space(payload, ZSTD_compressBound(sketch.size));
    const size_t size =
        space ? ZSTD_compress(space, payload->size, sketch.data, sketch.size, COMPRESSION_LEVEL)
              : 0;
    if (!space || ZSTD_isError(size)) {
        return es_fail_memory(error);
    }
    payload->size = size;
    manifest->sketch_bytes = sketch.size;
    manifest->payload_bytes = size;
    manifest->payload_hash = XXH3_64bits(space, size);
    return es_manifest_seal(manifest, error);
}

bool es_payload_check(const es_buffer *payload, const es_manifest *manifest, es_error *error) {
    return (payload->size == manifest->payload_bytes &&
            XXH3_64bits(payload->data, payload->size) == manifest->payload_hash) ||
           es_fail(error, ES_ERROR_INPUT, "its checksum does not match");
}

bool es_payload_unpack(const es_buffer *payload, const es_manifest *manifest, es_buffer *sketch,
                       es_error *error) {
    if (ZSTD_getFrameContentSize(payload->data, payload->size) != manifest->sketch_bytes) {
        return es_fail(error, ES_ERROR_INPUT, "it does not hold a sketch of the stated size");
    }
    sketch->size = 0;
    uint8_t *space = es_put_space(sketch, manifest->sketch_bytes);
    if (!space) {
        return es_fail_memory(error);
    }
    return ZSTD_decompress(space, sketch->size, payload->data, payload->size) == sketch->size ||
           es_fail(error, ES_ERROR_INPUT, "it cannot be decompressed");
}
