/* Adds panes up into windows, on several threads.
 *
 * Sliding windows share most of their panes. So the sums of aligned blocks of 4, 16, 64... panes
 * are kept, and a window is the sum of a few blocks and the panes at its ends. Subtracting the
 * oldest pane would be cheaper still, but a sample that has been thinned never fills up again. */
#pragma once

#include "aggregate/pane_store.h"

enum { ES_BLOCK_LEVELS = 5 };

typedef struct es_window_assembler {
    es_pane_store *store;
    size_t threads;
    es_pane_store blocks[ES_BLOCK_LEVELS]; /* a block holds while its count of events does */
} es_window_assembler;

es_window_assembler es_window_assembler_of(es_pane_store *store, size_t threads);
/* Forgets the blocks. Call it when panes have changed in any way but by gaining events. */
void es_window_assembler_clear(es_window_assembler *assembler);

/* Called from any thread, with the sketch of the window at `starts[index]`. */
typedef bool es_window_task(void *context, size_t index, const es_sketch *sum, es_error *error);

/* Runs the task for each of the group's windows at these starts, of which there is at least one.
 * None of their panes may be evicted. Without windows, the one start is 0. */
bool es_assemble_windows(es_window_assembler *assembler, es_bytes group, const int64_t *starts,
                         size_t count, es_window_task *task, void *context, es_error *error);
