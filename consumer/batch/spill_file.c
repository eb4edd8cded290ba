#include "batch/spill_file.h"

#include "base/sort.h"
#include "runtime/file_io.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

static const char *directory(void) {
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : P_tmpdir;
}

static bool fail_file(es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM,
                   "cannot keep sketches in a temporary file in %s: %s. TMPDIR names another place",
                   directory(), strerror(errno));
}

static bool open_file(es_shelf *shelf, es_error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/edgesketch-XXXXXX", directory());
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        return fail_file(error);
    }
    unlink(path);
    shelf->file = fdopen(descriptor, "w+");
    if (!shelf->file) {
        close(descriptor);
    }
    return shelf->file || es_fail_memory(error);
}

void es_shelf_release(es_shelf *shelf) {
    if (shelf->file) {
        fclose(shelf->file);
    }
    es_list_release(&shelf->pieces);
}

bool es_shelf_put(es_shelf *shelf, int64_t start_ms, int64_t events, const es_buffer *packed,
                  es_error *error) {
    if (!shelf->file && !open_file(shelf, error)) {
        return false;
    }
    if (fwrite(packed->data, packed->size, 1, shelf->file) != 1 || fflush(shelf->file) != 0) {
        return fail_file(error);
    }
    es_piece *piece = es_list_add(&shelf->pieces, error);
    if (piece) {
        *piece = (es_piece){start_ms, events, shelf->size, packed->size};
        shelf->size += packed->size;
    }
    return piece != NULL;
}

bool es_shelf_sort(es_shelf *shelf, es_error *error) {
    return es_sort_records(shelf->pieces.items, es_list_count(&shelf->pieces),
                           sizeof(es_piece) / sizeof(int64_t), 0, error);
}

typedef struct reading {
    const es_shelf *shelf;
    size_t first;
    es_buffer packed;
} reading;

static const uint8_t *read_piece(void *context, size_t index, size_t *size, es_error *error) {
    reading *state = context;
    const es_piece *piece = &state->shelf->pieces.items[state->first + index];
    state->packed.size = 0;
    uint8_t *space = es_put_space(&state->packed, piece->size);
    *size = piece->size;
    const bool done =
        es_buffer_check(&state->packed, error) &&
        (pread(fileno(state->shelf->file), space, *size, (off_t)piece->offset) == (ssize_t)*size ||
         fail_file(error));
    return done ? space : NULL;
}

es_sketch *es_shelf_sum(es_shelf *shelf, size_t first, size_t count, const es_settings *settings,
                        es_error *error) {
    reading state = {shelf, first};
    es_sketch *sum = es_packed_sum(count, read_piece, &state, settings, error);
    es_buffer_release(&state.packed);
    return sum;
}
