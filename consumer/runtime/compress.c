#include "runtime/compress.h"

#include <zstd.h>

/* A sketch's encoding leaves little but entropy coding to do, and higher levels only take longer.
 */
enum { COMPRESSION_LEVEL = 1 };

bool es_compress(es_bytes bytes, es_buffer *out, es_error *error) {
    out->size = 0;
    uint8_t *space = es_put_space(out, ZSTD_compressBound(bytes.size));
    const size_t size =
        space ? ZSTD_compress(space, out->size, bytes.data, bytes.size, COMPRESSION_LEVEL) : 0;
    if (!space || ZSTD_isError(size)) {
        return es_fail_memory(error);
    }
    out->size = size;
    return true;
}

bool es_decompress(es_bytes frame, uint64_t max_bytes, es_buffer *out, es_error *error) {
    const uint64_t size = ZSTD_getFrameContentSize(frame.data, frame.size);
    if (size == 0 || size > max_bytes) {
        return es_fail(error, ES_ERROR_INPUT, "it does not hold a sketch of the stated size");
    }
    out->size = 0;
    uint8_t *space = es_put_space(out, size);
    if (!space) {
        return es_fail_memory(error);
    }
    return ZSTD_decompress(space, size, frame.data, frame.size) == size ||
           es_fail(error, ES_ERROR_INPUT, "it cannot be decompressed");
}
