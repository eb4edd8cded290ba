#include "cli/secret_files.h"

#include "cli/setting_values.h"
#include "cli/usage_checks.h"
#include "runtime/file_io.h"

#include <errno.h>

/* Room for a bundle of every public authority's certificate. */
enum { MAX_SECRET_MIB = 1, MAX_SECRET_BYTES = MAX_SECRET_MIB << 20 };

/* What names no file, and does not begin as a path does, may be the secret itself. */
static bool fail_to_open(const char *path, es_error *error) {
    const bool is_path = path[0] == '/' || strncmp(path, "./", 2) == 0;
    return es_fail_errno(error, "open", is_path ? path : "the file that it names");
}

static size_t without_final_newline(const char *text, size_t length) {
    if (length == 0 || text[length - 1] != '\n') {
        return length;
    }
    return length - 1 - (length > 1 && text[length - 2] == '\r');
}

static bool check_secret(const char *path, const char *text, size_t length, es_error *error) {
    if (length == 0) {
        return es_fail(error, ES_ERROR_SYSTEM, "%s is empty", path);
    }
    if (length > MAX_SECRET_BYTES) {
        return es_fail(error, ES_ERROR_LIMIT, "%s is larger than %d MiB", path, MAX_SECRET_MIB);
    }
    return !memchr(text, '\0', length) ||
           es_fail(error, ES_ERROR_INPUT, "%s is not UTF-8 text", path);
}

/* Appends the secret, and leaves a NUL after it. The read is bounded: a device may have no end. */
static bool put_secret(es_buffer *out, const char *path, es_error *error) {
    const size_t room = MAX_SECRET_BYTES + sizeof "\r\n";
    char *text = (char *)es_put_space(out, room);
    if (!text) {
        return es_fail_memory(error);
    }
    FILE *file = fopen(path, "rb");
    if (!file) {
        return fail_to_open(path, error);
    }
    const size_t length = without_final_newline(text, fread(text, 1, room, file));
    const bool done = (!ferror(file) || es_fail_errno(error, "read", path)) &&
                      check_secret(path, text, length, error);
    fclose(file);
    if (done) {
        text[length] = '\0';
        out->size -= room - length;
    }
    return done;
}

bool es_set_from_file(const es_setting *setting, const char *text, es_config *config,
                      es_error *error) {
    const es_setting *target =
        es_setting_named(setting->name, strlen(setting->name) - strlen("-file"));
    es_buffer secret = {0};
    const bool done = put_secret(&secret, text, error) &&
                      (target->set(target, (const char *)secret.data, config, error) ||
                       es_fail_at(error, "%s", text));
    es_buffer_release(&secret);
    return done;
}

bool es_set_property_file(const es_setting *setting, const char *text, es_config *config,
                          es_error *error) {
    const size_t length = es_property_name_length(text);
    if (!length) {
        return es_fail_usage(error, "expected NAME=FILE, with a name that librdkafka knows");
    }
    es_buffer pair = {0};
    es_put_bytes(&pair, text, length + 1);
    const bool done = (put_secret(&pair, text + length + 1, error) ||
                       es_fail_at(error, "%.*s", (int)length, text)) &&
                      es_set_property(setting, (const char *)pair.data, config, error);
    es_buffer_release(&pair);
    return done;
}
