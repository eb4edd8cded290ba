/* Updating the worker's metrics. */
#include "runtime/clock.h"
#include "worker/worker_state.h"

enum { POST_EVERY_MS = 100 };

bool es_worker_update_metrics(es_worker *worker, es_error *error) {
    es_metrics *metrics = worker->context->metrics;
    if (!metrics || (worker->reported_ready == worker->assigned &&
                     es_now_ms() - worker->reported_ms < POST_EVERY_MS)) {
        return true;
    }
    es_progress_list partitions = {0};
    for (size_t i = 0; worker->assigned && i < es_list_count(&worker->partitions); i++) {
        const es_partition *partition = &worker->partitions.items[i];
        es_partition_progress progress = {.partition = partition->position.partition,
                                          .next_offset = partition->position.next_offset,
                                          .snapshot_epoch_ms = partition->snapshot_epoch_ms,
                                          .snapshot_bytes = partition->snapshot_bytes};
        memcpy(progress.topic, partition->position.topic, sizeof progress.topic);
        es_put_bytes(&partitions.buffer, &progress, sizeof progress);
    }
    const bool done = es_buffer_check(&partitions.buffer, error) &&
                      es_metrics_update_partitions(metrics, worker, &partitions, error);
    es_list_release(&partitions);
    es_metrics_flag(metrics, ES_COUNTER_READY, &worker->reported_ready, worker->assigned);
    worker->reported_ms = es_now_ms();
    return done;
}
