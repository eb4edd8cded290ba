#include "worker/partition.h"

enum { INTERVALS_PER_AUDIT = 6, LEAST_AUDIT_MS = 2000 };
enum { MOST_CLOSED_PANES = 256, CLOSED_SIZES = 2, CLOSED_BYTES = 1 << 20 };

void es_partition_release(es_partition *partition) {
    es_sketch_free(partition->sketch);
    es_pane_store_free(partition->panes);
    es_pending_batch_release(&partition->pending);
    partition->sketch = NULL;
    partition->panes = NULL;
}

bool es_partition_is_overloaded(const es_partition *partition) {
    const es_pane_store *panes = partition->panes;
    const size_t closed = panes ? es_pane_store_closed(panes) : 0;
    return closed >= MOST_CLOSED_PANES ||
           (closed && es_pane_store_memory(panes, closed) >=
                          CLOSED_BYTES + (CLOSED_SIZES * (size_t)panes->sketching->bytes));
}

bool es_partition_is_unsaved(const es_partition *partition) {
    return es_partition_is_restored(partition) && partition->has_read &&
           (!partition->stored ||
            es_position_compare(&partition->position, &partition->checkpoint) != 0);
}

es_task_kind es_partition_due_task(const es_partition *partition, int64_t now_ms,
                                   int64_t interval_ms) {
    if (es_partition_is_unsaved(partition)) {
        /* The first comes early if the partition is read to its end, for an early report. */
        const bool full = partition->scheduled_ms
                              ? now_ms - partition->scheduled_ms >= interval_ms
                              : partition->at_end || now_ms - partition->audited_ms >= interval_ms;
        return full ? ES_TASK_SNAPSHOT : ES_TASK_NONE;
    }
    const int64_t audited_ms = partition->audited_ms ? now_ms - partition->audited_ms : 0;
    const bool due =
        audited_ms >= INTERVALS_PER_AUDIT * interval_ms && audited_ms >= LEAST_AUDIT_MS;
    return es_partition_is_restored(partition) && partition->stored && due ? ES_TASK_AUDIT
                                                                           : ES_TASK_NONE;
}

size_t es_next_to_schedule(const es_partition *partitions, size_t count, int64_t now_ms,
                           int64_t interval_ms) {
    size_t snapshot = count;
    size_t audit = count;
    for (size_t i = 0; i < count; i++) {
        const es_task_kind task = es_partition_due_task(&partitions[i], now_ms, interval_ms);
        if (task == ES_TASK_SNAPSHOT &&
            (snapshot == count || partitions[i].scheduled_ms < partitions[snapshot].scheduled_ms)) {
            snapshot = i;
        }
        audit = task == ES_TASK_AUDIT && audit == count ? i : audit;
    }
    return snapshot < count ? snapshot : audit;
}
