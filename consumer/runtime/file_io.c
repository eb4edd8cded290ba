#include "runtime/file_io.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BLOCK_BYTES = 1 << 16 };

static bool is_standard(const char *path) {
    return strcmp(path, "-") == 0;
}

FILE *es_file_open(const char *path) {
    if (!is_standard(path)) {
        return fopen(path, "rb");
    }
    const int copy = dup(STDIN_FILENO);
    return copy < 0 ? NULL : fdopen(copy, "rb");
}

bool es_file_read(const char *path, const char *magic, es_buffer *content, es_error *error) {
    FILE *file = es_file_open(path);
    if (!file) {
        return es_fail_errno(error, "open", path);
    }
    content->size = 0;
    for (size_t got = BLOCK_BYTES; got == BLOCK_BYTES;) {
        uint8_t *block = es_put_space(content, BLOCK_BYTES);
        if (!block) {
            break;
        }
        got = fread(block, 1, BLOCK_BYTES, file);
        content->size -= BLOCK_BYTES - got;
        if (magic && got == BLOCK_BYTES && memcmp(content->data, magic, strlen(magic)) != 0) {
            break;
        }
    }
    const bool done = !ferror(file) || es_fail_errno(error, "read", path);
    fclose(file);
    es_put_format(content, "%s", "");
    return done && es_buffer_check(content, error);
}

bool es_file_check_writable(const char *path, es_error *error) {
    if (is_standard(path)) {
        return !isatty(STDOUT_FILENO) ||
               es_fail(error, ES_ERROR_ARGUMENT, "a sketch is binary, and not for a terminal");
    }
    struct stat status;
    if (stat(path, &status) == 0) {
        errno = EISDIR;
        return (!S_ISDIR(status.st_mode) && access(path, W_OK) == 0) ||
               es_fail_errno(error, "write", path);
    }
    char copy[PATH_MAX];
    snprintf(copy, sizeof copy, "%s", path);
    return access(dirname(copy), W_OK) == 0 || es_fail_errno(error, "write", path);
}

static bool write_new(const char *path, const void *bytes, size_t size, bool durable) {
    FILE *file = fopen(path, "wb");
    if (!file) {
        return false;
    }
    const bool written = fwrite(bytes, 1, size, file) == size && fflush(file) == 0 &&
                         (!durable || fsync(fileno(file)) == 0);
    const int cause = errno;
    const bool closed = fclose(file) == 0;
    errno = written ? errno : cause;
    return written && closed;
}

bool es_file_write(const char *path, const void *bytes, size_t size, es_error *error) {
    if (is_standard(path)) {
        fwrite(bytes, 1, size, stdout);
        return es_flush_output(error);
    }
    struct stat status;
    const bool exists = stat(path, &status) == 0;
    if (exists && !S_ISREG(status.st_mode)) {
        return write_new(path, bytes, size, false) || es_fail_errno(error, "write", path);
    }
    char resolved[PATH_MAX];
    const char *target = exists && realpath(path, resolved) ? resolved : path;
    char temporary[PATH_MAX + 32];
    snprintf(temporary, sizeof temporary, "%s.%ld.partial", target, (long)getpid());
    if (!write_new(temporary, bytes, size, true) ||
        (exists && chmod(temporary, status.st_mode) != 0) || rename(temporary, target) != 0) {
        es_fail_errno(error, "write", path);
        unlink(temporary);
        return false;
    }
    return true;
}

bool es_flush_output(es_error *error) {
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           es_fail_errno(error, "write", "standard output");
}

bool es_file_can_be_read_again(const char *path) {
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool es_file_overwrites(const char *output, const char *input) {
    struct stat target;
    struct stat source;
    return !is_standard(output) && stat(output, &target) == 0 && S_ISREG(target.st_mode) &&
           (is_standard(input) ? fstat(STDIN_FILENO, &source) : stat(input, &source)) == 0 &&
           target.st_dev == source.st_dev && target.st_ino == source.st_ino;
}
