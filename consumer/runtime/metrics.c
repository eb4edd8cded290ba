#include "runtime/metrics.h"

void es_metrics_add(es_metrics *metrics, es_counter counter, int64_t amount) {
    if (metrics) {
        atomic_fetch_add(&metrics->counters[counter], amount);
    }
}

void es_metrics_flag(es_metrics *metrics, es_counter counter, bool *reported, bool now) {
    es_metrics_add(metrics, counter, (int64_t)now - (int64_t)*reported);
    *reported = now;
}

bool es_metrics_update_partitions(es_metrics *metrics, const void *owner,
                                  const es_progress_list *partitions, es_error *error) {
    if (!metrics) {
        return true;
    }
    pthread_mutex_lock(&metrics->lock);
    for (size_t i = es_list_count(&metrics->partitions); i-- > 0;) {
        if (metrics->partitions.items[i].owner == owner) {
            es_list_remove(&metrics->partitions, i);
        }
    }
    const size_t kept = es_list_count(&metrics->partitions);
    es_put_bytes(&metrics->partitions.buffer, partitions->items, partitions->buffer.size);
    for (size_t i = kept; i < es_list_count(&metrics->partitions); i++) {
        metrics->partitions.items[i].owner = owner;
    }
    const bool done = es_buffer_check(&metrics->partitions.buffer, error);
    pthread_mutex_unlock(&metrics->lock);
    return done;
}

bool es_metrics_read_partitions(es_metrics *metrics, es_progress_list *copy, es_error *error) {
    pthread_mutex_lock(&metrics->lock);
    copy->buffer.size = 0;
    es_put_bytes(&copy->buffer, metrics->partitions.items, metrics->partitions.buffer.size);
    pthread_mutex_unlock(&metrics->lock);
    return es_buffer_check(&copy->buffer, error);
}
