#include "input/files/byte_source.h"

#include "runtime/file_io.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <zlib.h>
#include <zstd.h>

enum { PACKED_BYTES = 1 << 17, PEEK_BYTES = 16 };

struct es_source {
    const char *name;
    FILE *file;
    double file_bytes; /* 0 where not known */
    double taken;      /* from the file */
    double given;
    z_stream *gzip;
    ZSTD_DStream *zstd;
    bool within_frame;
    ZSTD_inBuffer packed;
    uint8_t packed_bytes[PACKED_BYTES];
    uint8_t first[PEEK_BYTES];
    es_reader peeked;
};

static bool fail_archive(const es_source *source, const char *how, es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM, "%s: the %s data is %s", source->name,
                   source->gzip ? "gzip" : "zstd", how);
}

static bool refill(es_source *source, es_error *error) {
    source->packed = (ZSTD_inBuffer){source->packed_bytes,
                                     fread(source->packed_bytes, 1, PACKED_BYTES, source->file), 0};
    source->taken += (double)source->packed.size;
    return !ferror(source->file) || es_fail_errno(error, "read", source->name);
}

/* An archive can be several, one after the other, and gzip's can be padded with zeros. */
static bool inflate_some(es_source *source, ZSTD_outBuffer *out, es_error *error) {
    z_stream *stream = source->gzip;
    ZSTD_inBuffer *in = &source->packed;
    if (!source->within_frame && source->packed_bytes[in->pos] == 0) {
        in->pos++;
        return true;
    }
    stream->next_in = source->packed_bytes + in->pos;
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

static bool unpack_some(es_source *source, ZSTD_outBuffer *out, es_error *error) {
    ZSTD_inBuffer *in = &source->packed;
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
    memcpy((uint8_t *)out->dst + out->pos, source->packed_bytes + in->pos, size);
    in->pos += size;
    out->pos += size;
    return true;
}

/* Saves a copy of each byte of a file that is not packed. */
static bool read_directly(es_source *source, ZSTD_outBuffer *out, es_error *error) {
    const size_t size =
        fread((uint8_t *)out->dst + out->pos, 1, out->size - out->pos, source->file);
    source->taken += (double)size;
    out->pos += size;
    return !ferror(source->file) || es_fail_errno(error, "read", source->name);
}

bool es_source_read(es_source *source, void *bytes, size_t size, size_t *got, es_error *error) {
    ZSTD_outBuffer out = {bytes, size, size < source->peeked.left ? size : source->peeked.left};
    if (out.pos) {
        memcpy(bytes, es_get_bytes(&source->peeked, out.pos), out.pos);
    }
    while (out.pos < out.size) {
        const bool used_up = source->packed.pos == source->packed.size;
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
        const bool dry = source->packed.size == 0;
        if (dry && !source->within_frame) {
            break;
        }
        if (!unpack_some(source, &out, error)) {
            return false;
        }
        if (dry && source->within_frame && out.pos == before) {
            return fail_archive(source, "cut short", error);
        }
    }
    source->given += (double)out.pos;
    *got = out.pos;
    return true;
}

static bool begins_with(const es_source *source, const char *magic, size_t size) {
    return source->packed.size >= size && memcmp(source->packed_bytes, magic, size) == 0;
}

static bool choose_unpacker(es_source *source, es_error *error) {
    static const char *const others[][2] = {{"PK\3\4", "zip archive or a spreadsheet"},
                                            {"BZh91AY", "bzip2 archive"},
                                            {"\3757zXZ", "file packed with xz"},
                                            {"PAR1\25", "Parquet file"}};
    const bool skippable = source->packed.size >= 4 && source->packed_bytes[0] >> 4 == 5 &&
                           memcmp(source->packed_bytes + 1, "\x2a\x4d\x18", 3) == 0;
    if (begins_with(source, "\x1f\x8b", 2)) {
        source->gzip = calloc(1, sizeof *source->gzip);
        return (source->gzip && inflateInit2(source->gzip, 16 + MAX_WBITS) == Z_OK) ||
               es_fail_memory(error);
    }
    if (begins_with(source, "\x28\xb5\x2f\xfd", 4) || skippable) {
        source->zstd = ZSTD_createDStream();
        return source->zstd || es_fail_memory(error);
    }
    for (size_t i = 0; i < ES_COUNT_OF(others); i++) {
        if (begins_with(source, others[i][0], strlen(others[i][0]))) {
            return es_fail(error, ES_ERROR_SYSTEM, "%s is a %s; unpack it, or export it as CSV",
                           source->name, others[i][1]);
        }
    }
    return true;
}

static es_source *start(FILE *file, const char *name, es_error *error) {
    es_source *source = file ? es_allocate(1, sizeof *source, error) : NULL;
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
    if (!refill(source, error) || !choose_unpacker(source, error) ||
        !es_source_read(source, source->first, PEEK_BYTES, &got, error)) {
        es_source_close(source);
        return NULL;
    }
    source->peeked = (es_reader){source->first, got, false};
    source->given = 0;
    return source;
}

es_source *es_source_open(const char *path, es_error *error) {
    return start(es_file_open(path), strcmp(path, "-") == 0 ? "standard input" : path, error);
}

es_source *es_source_of(const uint8_t *bytes, size_t size, es_error *error) {
    return start(fmemopen((void *)bytes, size, "rb"), "memory", error);
}

void es_source_close(es_source *source) {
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

es_reader es_source_peek(const es_source *source) {
    return source->peeked;
}

const char *es_source_name(const es_source *source) {
    return source->name;
}

double es_source_share(const es_source *source, size_t unread) {
    const double taken = source->taken - (double)(source->packed.size - source->packed.pos);
    const double used = source->given > (double)unread ? 1 - ((double)unread / source->given) : 0;
    return source->file_bytes > 0 ? used * taken / source->file_bytes : -1;
}
