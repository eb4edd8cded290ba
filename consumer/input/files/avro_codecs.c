#include "input/files/avro_codecs.h"

#include <snappy-c.h>
#include <zlib.h>
#include <zstd.h>

enum { STEP_BYTES = 1 << 16 };

static bool copy(const es_buffer *block, es_buffer *out) {
    out->size = 0;
    es_put_bytes(out, block->data, block->size);
    return !out->failed;
}

static bool decompress_deflate(const es_buffer *block, es_buffer *out) {
    z_stream stream = {.next_in = block->data, .avail_in = (uInt)block->size};
    int code = inflateInit2(&stream, -MAX_WBITS);
    for (out->size = 0; code == Z_OK && out->size <= ES_MAX_BLOCK_BYTES;) {
        stream.next_out = es_put_space(out, STEP_BYTES);
        stream.avail_out = stream.next_out ? STEP_BYTES : 0;
        code = inflate(&stream, Z_NO_FLUSH);
        out->size -= stream.avail_out;
    }
    inflateEnd(&stream);
    return code == Z_STREAM_END;
}

/* The data is followed by its CRC-32, the highest byte first. */
static bool decompress_snappy(const es_buffer *block, es_buffer *out) {
    size_t size = 0;
    const char *compressed = (const char *)block->data;
    out->size = 0;
    if (block->size < 4 ||
        snappy_validate_compressed_buffer(compressed, block->size - 4) != SNAPPY_OK ||
        snappy_uncompressed_length(compressed, block->size - 4, &size) != SNAPPY_OK ||
        size > ES_MAX_BLOCK_BYTES || !es_put_space(out, size) ||
        snappy_uncompress(compressed, block->size - 4, (char *)out->data, &size) != SNAPPY_OK) {
        return false;
    }
    uLong stated = 0;
    for (size_t i = block->size - 4; i < block->size; i++) {
        stated = stated << 8 | block->data[i];
    }
    return crc32(0, out->data, (uInt)size) == stated;
}

static bool decompress_zstd(const es_buffer *block, es_buffer *out) {
    ZSTD_DStream *stream = ZSTD_createDStream();
    ZSTD_inBuffer in = {block->data, block->size, 0};
    size_t hint = 1;
    bool moving = stream != NULL;
    for (out->size = 0; moving && (hint || in.pos < in.size) && out->size <= ES_MAX_BLOCK_BYTES;) {
        ZSTD_outBuffer step = {es_put_space(out, STEP_BYTES), STEP_BYTES, 0};
        const size_t before = in.pos;
        hint = step.dst ? ZSTD_decompressStream(stream, &step, &in) : 1;
        out->size -= step.dst ? STEP_BYTES - step.pos : 0;
        moving = !ZSTD_isError(hint) && (step.pos || in.pos > before);
    }
    ZSTD_freeDStream(stream);
    return hint == 0 && in.pos == in.size;
}

es_avro_codec *es_avro_codec_named(const char *name) {
    static const struct {
        const char *name;
        es_avro_codec *decompress;
    } codecs[] = {{"null", copy},
                  {"deflate", decompress_deflate},
                  {"snappy", decompress_snappy},
                  {"zstandard", decompress_zstd}};
    for (size_t i = 0; i < ES_COUNT_OF(codecs); i++) {
        if (strcmp(name, codecs[i].name) == 0) {
            return codecs[i].decompress;
        }
    }
    return NULL;
}
