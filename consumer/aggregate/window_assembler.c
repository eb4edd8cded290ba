#include "aggregate/window_assembler.h"

#include "runtime/threads.h"

#include <stdlib.h>

enum { BLOCK_BITS = 2, MOST_PARTS_OF_A_PANE = 8 };

typedef struct window {
    es_pane *only;       /* where no other window has its one pane; else NULL */
    es_pane_parts parts; /* borrowed */
} window;

typedef struct assembly {
    const es_settings *settings;
    window *windows;
    es_window_task *task;
    void *context;
} assembly;

es_window_assembler es_window_assembler_of(es_pane_store *store, size_t threads) {
    es_window_assembler assembler = {store, threads};
    for (size_t level = 0; level < ES_BLOCK_LEVELS; level++) {
        assembler.blocks[level].settings = store->settings;
    }
    return assembler;
}

void es_window_assembler_clear(es_window_assembler *assembler) {
    for (size_t level = 0; level < ES_BLOCK_LEVELS; level++) {
        es_pane_store_clear(&assembler->blocks[level]);
    }
}

/* Level 0 is a pane. */
static int64_t block_ms(const es_window_assembler *assembler, size_t level) {
    return assembler->store->grid.pane_ms << (BLOCK_BITS * level);
}

static bool borrow_parts(es_pane *pane, es_pane_parts *parts, es_error *error) {
    if (!es_pane_pack(pane, MOST_PARTS_OF_A_PANE, error)) {
        return false;
    }
    es_put_bytes(&parts->buffer, pane->parts.items, pane->parts.buffer.size);
    return es_buffer_check(&parts->buffer, error);
}

static bool collect_block(es_window_assembler *assembler, es_pane_key key, size_t level,
                          es_pane_parts *parts, es_error *error) {
    const es_time_range range = {key.start_ms, key.start_ms + block_ms(assembler, level)};
    const es_pane_slice slice = es_pane_store_slice(assembler->store, key.group, range);
    if (slice.count <= 1 || level == 0) {
        return !slice.count || borrow_parts(slice.panes[0], parts, error);
    }
    es_pane *block = es_pane_store_get(&assembler->blocks[level - 1], key, error);
    const int64_t events = es_pane_slice_events(slice);
    bool done = block != NULL;
    if (done && block->events != events) {
        es_pane_parts children = {0};
        for (es_pane_key child = key; done && child.start_ms < range.to_ms;
             child.start_ms += block_ms(assembler, level - 1)) {
            done = collect_block(assembler, child, level - 1, &children, error);
        }
        es_pane_clear(block);
        block->sketch = done ? es_pane_parts_sum(&children, block->settings, error) : NULL;
        done = block->sketch != NULL;
        block->events = done ? events : 0;
        es_list_release(&children);
    }
    return done && borrow_parts(block, parts, error);
}

static bool collect_window(es_window_assembler *assembler, es_pane_key key, window *found,
                           es_error *error) {
    const es_window_grid *grid = &assembler->store->grid;
    if (grid->window_ms == grid->pane_ms) {
        found->only = es_pane_store_find(assembler->store, key);
        return true;
    }
    for (const int64_t end_ms = key.start_ms + grid->window_ms; key.start_ms < end_ms;) {
        size_t level = 0;
        while (level < ES_BLOCK_LEVELS && key.start_ms % block_ms(assembler, level + 1) == 0 &&
               key.start_ms + block_ms(assembler, level + 1) <= end_ms) {
            level++;
        }
        if (!collect_block(assembler, key, level, &found->parts, error)) {
            return false;
        }
        key.start_ms += block_ms(assembler, level);
    }
    return true;
}

static bool run_task(void *context, size_t index, es_error *error) {
    const assembly *all = context;
    es_pane *only = all->windows[index].only;
    if (only) {
        return es_pane_unpack(only, error) && all->task(all->context, index, only->sketch, error);
    }
    es_sketch *sum = es_pane_parts_sum(&all->windows[index].parts, all->settings, error);
    const bool done = sum && all->task(all->context, index, sum, error);
    es_sketch_free(sum);
    return done;
}

bool es_assemble_windows(es_window_assembler *assembler, es_bytes group, const int64_t *starts,
                         size_t count, es_window_task *task, void *context, es_error *error) {
    assembly all = {assembler->store->settings, es_allocate(count, sizeof(window), error), task,
                    context};
    bool done = all.windows != NULL;
    int64_t earliest_ms = ES_TIME_MAX;
    for (size_t i = 0; done && i < count; i++) {
        done = collect_window(assembler, (es_pane_key){group, starts[i]}, &all.windows[i], error);
        earliest_ms = es_min(earliest_ms, starts[i]);
    }
    done = done && es_parallel_for(count, assembler->threads, run_task, &all, error);
    for (size_t i = 0; all.windows && i < count; i++) {
        es_list_release(&all.windows[i].parts);
    }
    free(all.windows);
    for (size_t level = 0; level < ES_BLOCK_LEVELS; level++) {
        es_pane_store_remove_before(&assembler->blocks[level], earliest_ms);
    }
    return done;
}
