#include "http/partition_lag.h"

#include <stdlib.h>

static int compare_lags(const void *left, const void *right) {
    const es_partition_progress *one = &((const es_lag *)left)->progress;
    const es_partition_progress *other = &((const es_lag *)right)->progress;
    return es_partition_order(one->topic, one->partition, other->topic, other->partition);
}

bool es_lags_update(es_lags *lags, const es_progress_list *partitions, const int64_t *ends,
                    const int64_t *written, int64_t now_ms, es_error *error) {
    es_lags updated = {0};
    const size_t known = es_list_count(lags);
    for (size_t i = 0; i < es_list_count(partitions); i++) {
        es_lag lag = {partitions->items[i], ends ? ends[i] : -1, now_ms,
                      ends && written[i] > ends[i] ? written[i] - ends[i] : 0, now_ms};
        const es_lag *before =
            known ? bsearch(&lag, lags->items, known, sizeof lag, compare_lags) : NULL;
        if (before && !ends) {
            lag.end_offset = before->end_offset;
            lag.uncommitted = before->uncommitted;
        }
        if (before && before->uncommitted && before->end_offset == lag.end_offset) {
            lag.blocked_ms = before->blocked_ms;
        }
        if (before && es_lag_messages(before) &&
            before->progress.next_offset == lag.progress.next_offset) {
            lag.moved_ms = before->moved_ms;
        }
        es_put_bytes(&updated.buffer, &lag, sizeof lag);
    }
    if (!es_buffer_check(&updated.buffer, error)) {
        es_list_release(&updated);
        return false;
    }
    if (es_list_count(&updated)) {
        qsort(updated.items, es_list_count(&updated), sizeof(es_lag), compare_lags);
    }
    es_list_release(lags);
    *lags = updated;
    return true;
}
