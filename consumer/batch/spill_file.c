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

static bool open_file(es_spill_file *spill, es_error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/edgesketch-XXXXXX", directory());
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        return fail_file(error);
    }
    unlink(path);
    spill->file = fdopen(descriptor, "w+");
    if (!spill->file) {
        close(descriptor);
    }
    return spill->file || es_fail_memory(error);
}

void es_spill_file_release(es_spill_file *spill) {
    if (spill->file) {
        fclose(spill->file);
    }
    es_list_release(&spill->entries);
}

bool es_spill_file_put(es_spill_file *spill, int64_t start_ms, int64_t events,
                       const es_buffer *packed, es_error *error) {
    if (!spill->file && !open_file(spill, error)) {
        return false;
    }
    if (fwrite(packed->data, packed->size, 1, spill->file) != 1 || fflush(spill->file) != 0) {
        return fail_file(error);
    }
    es_pane_entry *entry = es_list_add(&spill->entries, error);
    if (entry) {
        *entry = (es_pane_entry){start_ms, events, spill->size, packed->size};
        spill->size += packed->size;
    }
    return entry != NULL;
}

bool es_spill_file_sort(es_spill_file *spill, es_error *error) {
    return es_sort_records(spill->entries.items, es_list_count(&spill->entries),
                           sizeof(es_pane_entry) / sizeof(int64_t), 0, error);
}

typedef struct reading {
    const es_spill_file *spill;
    size_t first;
    es_buffer packed;
} reading;

static const uint8_t *read_entry(void *context, size_t index, size_t *size, es_error *error) {
    reading *state = context;
    const es_pane_entry *entry = &state->spill->entries.items[state->first + index];
    state->packed.size = 0;
    uint8_t *space = es_put_space(&state->packed, entry->size);
    *size = entry->size;
    const bool done =
        es_buffer_check(&state->packed, error) &&
        (pread(fileno(state->spill->file), space, *size, (off_t)entry->offset) == (ssize_t)*size ||
         fail_file(error));
    return done ? space : NULL;
}

es_sketch *es_spill_file_sum(es_spill_file *spill, size_t first, size_t count,
                             const es_settings *settings, es_error *error) {
    reading state = {spill, first};
    es_sketch *sum = es_packed_sum(count, read_entry, &state, settings, error);
    es_buffer_release(&state.packed);
    return sum;
}
