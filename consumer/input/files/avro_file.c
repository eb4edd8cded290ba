/* Avro's object container files. avro-c's reader knows no zstandard, and trusts every length. */
#include "input/files/avro_codecs.h"
#include "input/files/file_reader.h"
#include "input/formats/avro/avro_format.h"

#include <stdlib.h>

enum { MAGIC_BYTES = 4, SYNC_BYTES = 16, STEP_BYTES = 1 << 20 };

typedef struct avro_file {
    es_file_reader reader;
    es_byte_source *source;
    es_mapping *mapping;
    es_avro_reader avro;
    es_avro_codec *decompress;
    uint8_t sync[SYNC_BYTES];
    es_buffer block;
    es_buffer records;
    es_avro_input in;
    int64_t left; /* records in the block */
} avro_file;

/* Damage is never a bad row, since nothing after it can be trusted. */
static bool fail_damaged(const char *how, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM, "the Avro file is %s", how);
}

/* It grows as bytes arrive, so that a false length costs no memory. */
static bool read_bytes(avro_file *file, int64_t size, es_buffer *out, es_error *error) {
    if (size < 0 || size > ES_MAX_BLOCK_BYTES) {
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
        file->decompress = es_avro_codec_named(es_buffer_text(value));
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
    *file = (avro_file){{next_record, close_file, "record"},
                        source,
                        mapping,
                        .decompress = es_avro_codec_named("null")};
    if (!read_header(file, error)) {
        close_file(&file->reader);
        return NULL;
    }
    return &file->reader;
}
