#include "decode/lines.h"

#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { READ_BYTES = 1 << 18 };

struct es_lines {
    const char *name;
    gzFile file;
    int64_t file_bytes; /* 0 where not known */
    int64_t number;
    size_t start;
    size_t end;
    bool at_end;
    bool after_return; /* so that the LF of a CRLF is not a line of its own */
    char text[ES_MAX_LINE_BYTES + READ_BYTES + 1];
};

es_lines *es_lines_open(const char *path, es_error *error) {
    const bool standard = strcmp(path, "-") == 0;
    const int descriptor = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (descriptor < 0) {
        es_fail_errno(error, "open", path);
        return NULL;
    }
    es_lines *lines = calloc(1, sizeof *lines);
    gzFile file = lines ? gzdopen(descriptor, "rb") : NULL;
    if (!file) {
        close(descriptor);
        free(lines);
        es_fail_memory(error);
        return NULL;
    }
    gzbuffer(file, READ_BYTES / 2);
    lines->name = standard ? "standard input" : path;
    lines->file = file;
    if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode)) {
        lines->file_bytes = status.st_size;
    }
    return lines;
}

void es_lines_close(es_lines *lines) {
    if (lines) {
        gzclose(lines->file);
        free(lines);
    }
}

static bool fail_reading(const es_lines *lines, int code, es_error *error) {
    if (code == Z_ERRNO) {
        return es_fail_errno(error, "read", lines->name);
    }
    return es_fail(error, ES_ERROR_INPUT, "%s: the gzip data is %s after line %" PRId64,
                   lines->name, code == Z_BUF_ERROR ? "cut short" : "damaged", lines->number);
}

static bool refill(es_lines *lines, es_error *error) {
    memmove(lines->text, lines->text + lines->start, lines->end - lines->start);
    lines->end -= lines->start;
    lines->start = 0;
    const int got = gzread(lines->file, lines->text + lines->end, READ_BYTES);
    int code = Z_OK;
    gzerror(lines->file, &code);
    if (got < 0 || (got == 0 && code != Z_OK)) {
        return fail_reading(lines, code, error);
    }
    if (lines->number == 0 && lines->end == 0 && got >= 3 &&
        memcmp(lines->text, "\xef\xbb\xbf", 3) == 0) {
        lines->start = 3;
    }
    lines->end += (size_t)got;
    lines->text[lines->end] = '\0';
    lines->at_end = got == 0;
    return true;
}

static es_step fail_line(es_lines *lines, es_status status, const char *cause, es_error *error) {
    lines->number++;
    es_fail(error, status, "%s", cause);
    es_lines_blame(lines, error);
    return ES_STEP_FAILED;
}

es_step es_lines_next(es_lines *lines, const char **line, size_t *length, es_error *error) {
    while (true) {
        if (lines->after_return && lines->start < lines->end) {
            lines->start += lines->text[lines->start] == '\n';
            lines->after_return = false;
        }
        *line = lines->text + lines->start;
        *length = strcspn(*line, "\r\n");
        const bool ended = lines->start + *length < lines->end;
        if (ended && (*line)[*length] == '\0') {
            return fail_line(lines, ES_ERROR_INPUT,
                             "a zero byte: this is binary or UTF-16, and not UTF-8 text", error);
        }
        if (*length > ES_MAX_LINE_BYTES) {
            return fail_line(lines, ES_ERROR_LIMIT, "the line is longer than the limit of 1 MiB",
                             error);
        }
        if (ended || (lines->at_end && *length)) {
            lines->after_return = (*line)[*length] == '\r';
            lines->start += *length + ended;
            lines->number++;
            return ES_STEP_EVENT;
        }
        if (lines->at_end) {
            return ES_STEP_END;
        }
        if (!refill(lines, error)) {
            return ES_STEP_FAILED;
        }
    }
}

void es_lines_blame(const es_lines *lines, es_error *error) {
    es_error_prefix(error, "%s, line %" PRId64, lines->name, lines->number);
}

const char *es_lines_name(const es_lines *lines) {
    return lines->name;
}

double es_lines_share_read(const es_lines *lines) {
    if (!lines->file_bytes) {
        return -1;
    }
    /* The reader runs ahead of the lines, which matters in a small file. */
    const double unpacked = (double)gztell(lines->file);
    const double used = unpacked > 0 ? 1 - ((double)(lines->end - lines->start) / unpacked) : 0;
    return used * (double)gzoffset(lines->file) / (double)lines->file_bytes;
}
