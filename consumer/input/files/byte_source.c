/* Reads a file's bytes, and detects and decompresses gzip and zstd on the way. */
#include "input/files/byte_source.h"

#include "runtime/file_io.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <zlib.h>
#include <zstd.h>

enum { COMPRESSED_BYTES = 1 << 17, PEEK_BYTES = 4096 };

struct es_byte_source {
    const char *name;
    FILE *file;
    double file_bytes; /* 0 where not known */
    double bytes_in;   /* from the file */
    double bytes_out;
    z_stream *gzip;
    ZSTD_DStream *zstd;
    bool within_frame;
    ZSTD_inBuffer compressed;
    uint8_t compressed_bytes[COMPRESSED_BYTES];
    uint8_t first[PEEK_BYTES];
    size_t first_bytes;
    es_reader peeked; /* what has not been read of `first` */
};

static bool fail_archive(const es_byte_source *source, const char *how, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM, "%s: the %s data is %s", source->name,
                   source->gzip ? "gzip" : "zstd", how);
}

static bool refill(es_byte_source *source, es_error *error) {
    source->compressed =
        (ZSTD_inBuffer){source->compressed_bytes,
                        fread(source->compressed_bytes, 1, COMPRESSED_BYTES, source->file), 0};
    source->bytes_in += (double)source->compressed.size;
    return !ferror(source->file) || es_fail_errno(error, "read", source->name);
}

/* An archive can be several, one after the other, and gzip's can be padded with zeros. */
static bool inflate_some(es_byte_source *source, ZSTD_outBuffer *out, es_error *error) {
    z_stream *stream = source->gzip;
    ZSTD_inBuffer *in = &source->compressed;
    if (!source->within_frame && source->compressed_bytes[in->pos] == 0) {
        in->pos++;
        return true;
    }
    stream->next_in = source->compressed_bytes + in->pos;
    stream->avail_in = (uInt)(in->size - in->pos);
    stream->next_out = (Bytef *)out->dst + out->pos;
    stream->avail_out = (uInt)(out->size - out->pos);
    const int code = inflate(stream, Z_NO_FLUSH);
    in->pos = in->size - stream->avail_in;
    out->pos = out->size - stream->avail_out;
    source->within_frame = code != Z_STREAM_END;
    return code == Z_OK || code == Z_BUF_ERROR ||
           (code == Z_STREAM_END && inflateReset(stream) == Z_OK) ||
           fail_archive(source, "damaged", error);
}

static bool decompress_some(es_byte_source *source, ZSTD_outBuffer *out, es_error *error) {
    ZSTD_inBuffer *in = &source->compressed;
    if (source->gzip) {
        return inflate_some(source, out, error);
    }
    if (source->zstd) {
        const size_t hint = ZSTD_decompressStream(source->zstd, out, in);
        source->within_frame = hint != 0;
        return !ZSTD_isError(hint) ||
               fail_archive(source, "damaged, or needs a window above 128 MiB", error);
    }
    const size_t size =
        in->size - in->pos < out->size - out->pos ? in->size - in->pos : out->size - out->pos;
    memcpy((uint8_t *)out->dst + out->pos, source->compressed_bytes + in->pos, size);
    in->pos += size;
    out->pos += size;
    return true;
}

/* Saves a copy of each byte of a file that is not compressed. */
static bool read_directly(es_byte_source *source, ZSTD_outBuffer *out, es_error *error) {
    const size_t size =
        fread((uint8_t *)out->dst + out->pos, 1, out->size - out->pos, source->file);
    source->bytes_in += (double)size;
    out->pos += size;
    return !ferror(source->file) || es_fail_errno(error, "read", source->name);
}

bool es_byte_source_read(es_byte_source *source, void *bytes, size_t size, size_t *got,
                         es_error *error) {
    ZSTD_outBuffer out = {bytes, size, size < source->peeked.left ? size : source->peeked.left};
    if (out.pos) {
        memcpy(bytes, es_get_bytes(&source->peeked, out.pos), out.pos);
    }
    while (out.pos < out.size) {
        const bool used_up = source->compressed.pos == source->compressed.size;
        if (used_up && !source->gzip && !source->zstd) {
            if (!read_directly(source, &out, error)) {
                return false;
            }
            break;
        }
        if (used_up && !refill(source, error)) {
            return false;
        }
        const size_t before = out.pos;
        const bool at_end = source->compressed.size == 0;
        if (at_end && !source->within_frame) {
            break;
        }
        if (!decompress_some(source, &out, error)) {
            return false;
        }
        if (at_end && source->within_frame && out.pos == before) {
            return fail_archive(source, "cut short", error);
        }
    }
    source->bytes_out += (double)out.pos;
    *got = out.pos;
    return true;
}

static bool begins_with(const es_byte_source *source, const char *magic, size_t size) {
    return source->compressed.size >= size && memcmp(source->compressed_bytes, magic, size) == 0;
}

static bool detect_compression(es_byte_source *source, es_error *error) {
    const bool skippable = source->compressed.size >= 4 && source->compressed_bytes[0] >> 4 == 5 &&
                           memcmp(source->compressed_bytes + 1, "\x2a\x4d\x18", 3) == 0;
    if (begins_with(source, "\x1f\x8b", 2)) {
        source->gzip = calloc(1, sizeof *source->gzip);
        return (source->gzip && inflateInit2(source->gzip, 16 + MAX_WBITS) == Z_OK) ||
               es_fail_memory(error);
    }
    if (begins_with(source, "\x28\xb5\x2f\xfd", 4) || skippable) {
        source->zstd = ZSTD_createDStream();
        return source->zstd || es_fail_memory(error);
    }
    return true;
}

static es_byte_source *start(FILE *file, const char *name, es_error *error) {
    es_byte_source *source = file ? es_allocate(1, sizeof *source, error) : NULL;
    if (!source) {
        if (file) {
            fclose(file);
        } else {
            es_fail_errno(error, "open", name);
        }
        return NULL;
    }
    source->name = name;
    source->file = file;
    struct stat status;
    if (fileno(file) >= 0 && fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode)) {
        source->file_bytes = (double)status.st_size;
    }
    size_t got = 0;
    if (!refill(source, error) || !detect_compression(source, error) ||
        !es_byte_source_read(source, source->first, PEEK_BYTES, &got, error)) {
        es_byte_source_close(source);
        return NULL;
    }
    source->first_bytes = got;
    source->peeked = es_byte_source_peek(source);
    source->bytes_out = 0;
    return source;
}

es_byte_source *es_byte_source_open(const char *path, es_error *error) {
    return start(es_file_open(path), strcmp(path, "-") == 0 ? "standard input" : path, error);
}

es_byte_source *es_byte_source_of(const uint8_t *bytes, size_t size, es_error *error) {
    return start(fmemopen((void *)bytes, size, "rb"), "memory", error);
}

void es_byte_source_close(es_byte_source *source) {
    if (!source) {
        return;
    }
    if (source->gzip) {
        inflateEnd(source->gzip);
    }
    free(source->gzip);
    ZSTD_freeDStream(source->zstd);
    fclose(source->file);
    free(source);
}

es_reader es_byte_source_peek(const es_byte_source *source) {
    return (es_reader){source->first, source->first_bytes, false};
}

const char *es_byte_source_name(const es_byte_source *source) {
    return source->name;
}

double es_byte_source_fraction(const es_byte_source *source, size_t unread) {
    const double bytes_in =
        source->bytes_in - (double)(source->compressed.size - source->compressed.pos);
    const double used =
        source->bytes_out > (double)unread ? 1 - ((double)unread / source->bytes_out) : 0;
    return source->file_bytes > 0 ? used * bytes_in / source->file_bytes : -1;
}
