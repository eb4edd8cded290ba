#include "aggregate/pane.h"

#include "runtime/compress.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

enum { LEAST_BATCH_BYTES = 2048 };

es_pane *es_pane_new(es_pane_key key, const es_settings *settings, es_error *error) {
    es_pane *pane = es_allocate(1, sizeof *pane + key.group.size, error);
    if (pane) {
        uint8_t *group = (uint8_t *)(pane + 1);
        if (key.group.size) {
            memcpy(group, key.group.data, key.group.size);
        }
        pane->key = (es_pane_key){{group, key.group.size}, key.start_ms};
        pane->settings = settings;
    }
    return pane;
}

static void set_sketch(es_pane *pane, es_sketch *sketch) {
    es_sketch_free(pane->sketch);
    pane->sketch = sketch;
    pane->sketch_bytes = sketch ? es_sketch_memory(sketch) : 0;
}

static void drop_pending(es_pane *pane) {
    es_batch_free(pane->pending);
    pane->pending = NULL;
    pane->pending_bytes = pane->reserved_bytes = 0;
}

static void drop_parts(es_pane *pane) {
    for (size_t i = 0; i < es_list_count(&pane->parts); i++) {
        free((void *)pane->parts.items[i].bytes);
    }
    es_list_release(&pane->parts);
}

void es_pane_clear(es_pane *pane) {
    drop_pending(pane);
    set_sketch(pane, NULL);
    drop_parts(pane);
}

void es_pane_free(es_pane *pane) {
    if (pane) {
        es_pane_clear(pane);
        free(pane);
    }
}

size_t es_pane_memory(const es_pane *pane) {
    /* A batch grows by doubling. */
    const size_t pending = pane->pending ? LEAST_BATCH_BYTES + (2 * pane->pending_bytes) : 0;
    size_t bytes = sizeof *pane + pane->sketch_bytes +
                   (pending > pane->reserved_bytes ? pending : pane->reserved_bytes);
    for (size_t i = 0; i < es_list_count(&pane->parts); i++) {
        bytes += pane->parts.items[i].bytes ? pane->parts.items[i].size : 0;
    }
    return bytes;
}

bool es_pane_open(es_pane *pane, es_error *error) {
    if (!pane->sketch) {
        set_sketch(pane, es_sketch_new(pane->settings, error));
        if (pane->sketch && pane->continues) {
            es_sketch_continue(pane->sketch, pane->levels);
        }
    }
    return pane->sketch != NULL;
}

bool es_pane_update(es_pane *pane, const es_batch *batch, es_error *error) {
    if (!es_pane_open(pane, error) || !es_sketch_update(pane->sketch, batch, error)) {
        return false;
    }
    pane->sketch_bytes = es_sketch_memory(pane->sketch);
    pane->levels = es_sketch_levels(pane->sketch);
    return true;
}

static bool add_pending(es_pane *pane, es_error *error) {
    const bool done = !pane->pending_bytes || es_pane_update(pane, pane->pending, error);
    drop_pending(pane);
    return done;
}

bool es_pane_add_frame(es_pane *pane, es_bytes frame, es_error *error) {
    es_buffer packed = {0};
    const bool done = es_pane_open(pane, error) &&
                      es_decompress(frame, ES_MAX_UNPACKED_BYTES, &packed, error) &&
                      es_sketch_add_packed(pane->sketch, packed.data, packed.size, error);
    es_buffer_release(&packed);
    pane->sketch_bytes = done ? es_sketch_memory(pane->sketch) : 0;
    return done;
}

bool es_pane_take(es_pane *into, es_pane *from, es_error *error) {
    into->events += from->events;
    from->events = 0;
    if (!into->sketch) {
        set_sketch(into, from->sketch);
        from->sketch = NULL;
    }
    size_t size = 0;
    uint8_t *packed = from->sketch ? es_sketch_pack(from->sketch, &size, error) : NULL;
    const bool done =
        !from->sketch || (packed && es_sketch_add_packed(into->sketch, packed, size, error));
    free(packed);
    into->sketch_bytes = done ? es_sketch_memory(into->sketch) : 0;
    es_pane_clear(from);
    return done;
}

bool es_pane_add_part(es_pane *pane, es_bytes frame, es_error *error) {
    uint8_t *copy = es_allocate(frame.size, 1, error);
    es_pane_part *part = copy ? es_list_add(&pane->parts, error) : NULL;
    if (!part) {
        free(copy);
        return false;
    }
    *part = (es_pane_part){memcpy(copy, frame.data, frame.size), frame.size};
    return true;
}

static const char *spill_directory(void) {
    const char *chosen = getenv("TMPDIR");
    return chosen && *chosen ? chosen : P_tmpdir;
}

static bool fail_to_spill(es_error *error) {
    return es_fail(error, ES_ERROR_SYSTEM,
                   "cannot keep sketches in a temporary file in %s: %s. TMPDIR names another place",
                   spill_directory(), strerror(errno));
}

static bool open_spill_file(es_spill_file *spill, es_error *error) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/edgesketch-XXXXXX", spill_directory());
    const int descriptor = mkstemp(path);
    if (descriptor < 0) {
        return fail_to_spill(error);
    }
    unlink(path);
    spill->file = fdopen(descriptor, "w+");
    if (!spill->file) {
        close(descriptor);
    }
    return spill->file || es_fail_memory(error);
}

void es_spill_file_close(es_spill_file *spill) {
    if (spill->file) {
        fclose(spill->file);
    }
}

bool es_pane_spill(const es_pane *from, es_pane *into, es_spill_file *spill, es_error *error) {
    if (!spill->file && !open_spill_file(spill, error)) {
        return false;
    }
    for (size_t i = 0; i < es_list_count(&from->parts); i++) {
        const es_pane_part *part = &from->parts.items[i];
        if (fwrite(part->bytes, part->size, 1, spill->file) != 1 || fflush(spill->file) != 0) {
            return fail_to_spill(error);
        }
        const es_pane_part spilled = {NULL, part->size, fileno(spill->file), spill->size};
        es_put_bytes(&into->parts.buffer, &spilled, sizeof spilled);
        spill->size += part->size;
    }
    return es_buffer_check(&into->parts.buffer, error);
}

typedef struct part_reader {
    const es_pane_parts *parts;
    es_buffer frame;
    es_buffer packed;
} part_reader;

static const uint8_t *read_part(void *context, size_t index, size_t *size, es_error *error) {
    part_reader *reader = context;
    const es_pane_part *part = &reader->parts->items[index];
    es_bytes frame = {part->bytes, part->size};
    if (!frame.data) {
        reader->frame.size = 0;
        uint8_t *space = es_put_space(&reader->frame, part->size);
        if (!es_buffer_check(&reader->frame, error) ||
            (pread(part->descriptor, space, part->size, (off_t)part->offset) !=
                 (ssize_t)part->size &&
             !fail_to_spill(error))) {
            return NULL;
        }
        frame.data = space;
    }
    const bool done = es_decompress(frame, ES_MAX_UNPACKED_BYTES, &reader->packed, error);
    *size = reader->packed.size;
    return done ? reader->packed.data : NULL;
}

es_sketch *es_pane_parts_sum(const es_pane_parts *parts, const es_settings *settings,
                             es_error *error) {
    part_reader reader = {parts};
    es_sketch *sum =
        es_sketch_sum_packed(settings, es_list_count(parts), read_part, &reader, error);
    es_buffer_release(&reader.frame);
    es_buffer_release(&reader.packed);
    return sum;
}

static bool pack_sketch(es_pane *pane, es_error *error) {
    if (!pane->sketch) {
        return true;
    }
    es_bytes packed = {0};
    es_buffer frame = {0};
    packed.data = es_sketch_pack(pane->sketch, &packed.size, error);
    set_sketch(pane, NULL);
    const bool done = packed.data && es_compress(packed, &frame, error) &&
                      es_pane_add_part(pane, (es_bytes){frame.data, frame.size}, error);
    free((void *)packed.data);
    es_buffer_release(&frame);
    return done;
}

bool es_pane_unpack(es_pane *pane, es_error *error) {
    if (!add_pending(pane, error)) {
        return false;
    }
    if (!es_list_count(&pane->parts)) {
        return es_pane_open(pane, error);
    }
    if (!pack_sketch(pane, error)) {
        return false;
    }
    set_sketch(pane, es_pane_parts_sum(&pane->parts, pane->settings, error));
    drop_parts(pane);
    return pane->sketch != NULL;
}

bool es_pane_pack(es_pane *pane, size_t most_parts, es_error *error) {
    return add_pending(pane, error) && pack_sketch(pane, error) &&
           (es_list_count(&pane->parts) <= most_parts ||
            (es_pane_unpack(pane, error) && pack_sketch(pane, error)));
}
