/* Avro's object container files. avro-c's reader knows no zstandard, and trusts every length. */
#include "input/files/file_reader.h"
#include "input/formats/avro/avro_format.h"

#include <snappy-c.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>

enum {
    MAGIC_BYTES = 4,
    SYNC_BYTES = 16,
    MAX_BLOCK_BYTES = 256 << 20,
    STEP_BYTES = 1 << 20,
    OUTPUT_STEP_BYTES = 1 << 16,
};

/* Replaces what `out` holds. False where the block is damaged or decompresses past the limit. */
typedef bool codec(const es_buffer *block, es_buffer *out);

typedef struct avro_file {
    es_file_reader reader;
    es_byte_source *source;
    es_mapping *mapping;
    es_avro_reader avro;
    codec *decompress;
    uint8_t sync[SYNC_BYTES];
    es_buffer block;
    es_buffer records;
    es_avro_input in;
    int64_t left; /* records in the block */
} avro_file;

static bool copy(const es_buffer *block, es_buffer *out) {
    out->size = 0;
    es_put_bytes(out, block->data, block->size);
    return !out->failed;
}

static bool decompress_deflate(const es_buffer *block, es_buffer *out) {
    z_stream stream = {.next_in = block->data, .avail_in = (uInt)block->size};
    int code = inflateInit2(&stream, -MAX_WBITS);
    for (out->size = 0; code == Z_OK && out->size <= MAX_BLOCK_BYTES;) {
        stream.next_out = es_put_space(out, OUTPUT_STEP_BYTES);
        stream.avail_out = stream.next_out ? OUTPUT_STEP_BYTES : 0;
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
        size > MAX_BLOCK_BYTES || !es_put_space(out, size) ||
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
    for (out->size = 0; moving && (hint || in.pos < in.size) && out->size <= MAX_BLOCK_BYTES;) {
        ZSTD_outBuffer step = {es_put_space(out, OUTPUT_STEP_BYTES), OUTPUT_STEP_BYTES, 0};
        const size_t before = in.pos;
        hint = step.dst ? ZSTD_decompressStream(stream, &step, &in) : 1;
        out->size -= step.dst ? OUTPUT_STEP_BYTES - step.pos : 0;
        moving = !ZSTD_isError(hint) && (step.pos || in.pos > before);
    }
    ZSTD_freeDStream(stream);
    return hint == 0 && in.pos == in.size;
}

/* NULL for one that is not known. */
static codec *codec_named(const char *name) {
    static const struct {
        const char *name;
        codec *decompress;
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

/* Damage is never a bad row, since nothing after it can be trusted. */
static bool fail_damaged(const char *how, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM, "the Avro file is %s", how);
}

/* It grows as bytes arrive, so that a false length costs no memory. */
static bool read_bytes(avro_file *file, int64_t size, es_buffer *out, es_error *error) {
    if (size < 0 || size > MAX_BLOCK_BYTES) {
        return fail_damaged("damaged, or has a block past the limit of 256 MiB", error);
    }
    for (out->size = 0; out->size < (size_t)size;) {
        const size_t step =
            (size_t)size - out->size < STEP_BYTES ? (size_t)size - out->size : STEP_BYTES;
        uint8_t *space = es_put_space(out, step);
        size_t got = 0;
        if (!es_buffer_check(out, error) ||
            !es_byte_source_read(file->source, space, step, &got, error) ||
            (got < step && !fail_damaged("cut short", error))) {
            return false;
        }
    }
    es_put_format(out, "%s", "");
    return es_buffer_check(out, error);
}

/* Where `ended` is given, the file may end in place of the number. */
static bool read_long(avro_file *file, int64_t *number, bool *ended, es_error *error) {
    uint8_t bytes[10];
    size_t size = 0;
    do {
        size_t got = 0;
        if (!es_byte_source_read(file->source, bytes + size, 1, &got, error)) {
            return false;
        }
        if (!got && ended && size == 0) {
            *ended = true;
            return true;
        }
        if (!got) {
            return fail_damaged("cut short", error);
        }
        size++;
    } while (bytes[size - 1] >= 0x80 && size < sizeof bytes);
    es_reader in = {bytes, size, false};
    *number = es_unzigzag(es_get_varint(&in));
    return !in.failed || fail_damaged("damaged", error);
}

static bool read_sized(avro_file *file, es_buffer *out, es_error *error) {
    int64_t size = 0;
    return read_long(file, &size, NULL, error) && read_bytes(file, size, out, error);
}

static bool read_property(avro_file *file, es_error *error) {
    es_buffer *name = &file->records;
    es_buffer *value = &file->block;
    if (!read_sized(file, name, error) || !read_sized(file, value, error)) {
        return false;
    }
    if (strcmp(es_buffer_text(name), "avro.codec") == 0) {
        file->decompress = codec_named(es_buffer_text(value));
        return file->decompress ||
               es_fail(error, ES_ERROR_SYSTEM,
                       "the Avro codec %.20s is not read; null, deflate, snappy and zstandard are",
                       es_buffer_text(value));
    }
    return strcmp(es_buffer_text(name), "avro.schema") != 0 ||
           es_avro_schema_add(&file->avro.schema, (const char *)value->data, value->size, error);
}

static bool read_header(avro_file *file, es_error *error) {
    int64_t count = 0;
    int64_t size = 0;
    bool done = read_bytes(file, MAGIC_BYTES, &file->block, error) &&
                (memcmp(file->block.data, "Obj\1", MAGIC_BYTES) == 0 ||
                 es_fail(error, ES_ERROR_INPUT, "this is not an Avro container file"));
    while (done && (done = read_long(file, &count, NULL, error)) && count != 0) {
        done = count > 0 || read_long(file, &size, NULL, error);
        for (; done && count != 0; count += count < 0 ? 1 : -1) {
            done = read_property(file, error);
        }
    }
    if (!done || !read_bytes(file, SYNC_BYTES, &file->block, error)) {
        return false;
    }
    memcpy(file->sync, file->block.data, SYNC_BYTES);
    return file->avro.schema.root ? es_avro_reader_compile(&file->avro, file->mapping, error)
                                  : fail_damaged("without a schema", error);
}

static es_read_status next_block(avro_file *file, es_error *error) {
    bool ended = false;
    if ((file->in.bytes.left &&
         !fail_damaged("damaged: a block has bytes after its last record", error)) ||
        !read_long(file, &file->left, &ended, error)) {
        return ES_READ_FAILED;
    }
    if (ended) {
        return ES_READ_END;
    }
    const bool done = read_sized(file, &file->block, error) &&
                      (file->decompress(&file->block, &file->records) ||
                       fail_damaged("damaged, or has a block past the limit of 256 MiB", error)) &&
                      read_bytes(file, SYNC_BYTES, &file->block, error) &&
                      /* A record with an edge takes bytes. */
                      ((memcmp(file->block.data, file->sync, SYNC_BYTES) == 0 && file->left >= 0 &&
                        (size_t)file->left <= file->records.size) ||
                       fail_damaged("damaged", error));
    file->in = es_avro_input_of(file->records.data, file->records.size);
    return done ? ES_READ_OK : ES_READ_FAILED;
}

static es_read_status next_record(es_file_reader *reader, es_events *events, es_error *error) {
    avro_file *file = (avro_file *)reader;
    reader->position++;
    while (file->left == 0) {
        const es_read_status step = next_block(file, error);
        if (step != ES_READ_OK) {
            return step;
        }
    }
    file->left--;
    if (es_avro_reader_read(&file->avro, file->mapping, &file->in, file->records.size, events,
                            error)) {
        return ES_READ_OK;
    }
    error->status = file->in.bytes.failed ? ES_ERROR_SYSTEM : error->status;
    return ES_READ_FAILED;
}

static void close_file(es_file_reader *reader) {
    avro_file *file = (avro_file *)reader;
    es_avro_reader_release(&file->avro);
    es_buffer_release(&file->block);
    es_buffer_release(&file->records);
    free(file);
}

es_file_reader *es_avro_file_open(es_byte_source *source, es_mapping *mapping, es_error *error) {
    avro_file *file = es_allocate(1, sizeof *file, error);
    if (!file) {
        return NULL;
    }
    *file = (avro_file){
        {next_record, close_file, "record"}, source, mapping, .decompress = codec_named("null")};
    if (!read_header(file, error)) {
        close_file(&file->reader);
        return NULL;
    }
    return &file->reader;
}
