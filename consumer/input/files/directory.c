#include "input/files/directory.h"

#include "runtime/file_io.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_DEPTH = 16 };

static bool ends_with(const char *name, const char *ending) {
    return strlen(name) >= strlen(ending) &&
           strcmp(name + strlen(name) - strlen(ending), ending) == 0;
}

/* Hive's partitions are directories such as _day=1, which hold data whatever they begin with. */
static int is_data(const struct dirent *entry) {
    const char *name = entry->d_name;
    return name[0] != '.' && (name[0] != '_' || strchr(name, '=')) && !ends_with(name, ".crc") &&
           !ends_with(name, "$folder$") && !ends_with(name, "manifest") &&
           strncasecmp(name, "readme", 6) != 0 && strncasecmp(name, "license", 7) != 0;
}

static bool list(const char *path, int depth, es_names *files, es_error *error) {
    struct stat status;
    if (strcmp(path, "-") != 0 && access(path, R_OK) != 0) {
        return es_fail_errno(error, "open", path);
    }
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISDIR(status.st_mode)) {
        return es_names_add(files, path, strlen(path), error);
    }
    if (depth == MAX_DEPTH) {
        return es_fail(error, ES_ERROR_LIMIT, "%s is more than %d directories deep", path,
                       MAX_DEPTH);
    }
    struct dirent **entries = NULL;
    const int count = scandir(path, &entries, is_data, alphasort);
    bool done = count >= 0 || es_fail_errno(error, "read", path);
    es_buffer inner = {0};
    for (int i = 0; i < count; i++) {
        inner.size = 0;
        es_put_format(&inner, "%s%s%s", path, ends_with(path, "/") ? "" : "/", entries[i]->d_name);
        done = done && es_buffer_check(&inner, error) &&
               list(es_buffer_text(&inner), depth + 1, files, error);
        free(entries[i]);
    }
    es_buffer_release(&inner);
    free((void *)entries);
    return done;
}

bool es_list_input_files(const char *path, es_names *files, es_error *error) {
    const size_t before = files->count;
    return list(path, 0, files, error) &&
           (files->count > before ||
            es_fail(error, ES_ERROR_INPUT, "the directory %s has no files of data", path));
}

bool es_is_named_for_vertices(const char *path) {
    const char *slash = strrchr(path, '/');
    bool found = false;
    for (const char *at = slash ? slash : path; *at; at++) {
        found |= strncasecmp(at, "node", 4) == 0 || strncasecmp(at, "vert", 4) == 0 ||
                 strncasecmp(at, "label", 5) == 0;
    }
    return found;
}
