#include "state/payload.h"

#include "base/hash.h"
#include "runtime/compress.h"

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
