#include "coordinator/parallel_sum.h"

#include "runtime/threads.h"
#include "state/position.h"

enum {
    MOST_WAITING_BYTES = 32 << 20,
    /* Less than this is not worth another sum. */
    BYTES_PER_THREAD = 4 << 20,
};

static void drop_waiting(es_parallel_sum *sum) {
    for (size_t i = 0; i < es_list_count(&sum->waiting); i++) {
        es_buffer_release(&sum->waiting.items[i]);
    }
    es_list_release(&sum->waiting);
    sum->waiting_bytes = 0;
    sum->next = 0;
}

void es_parallel_sum_release(es_parallel_sum *sum) {
    drop_waiting(sum);
    for (size_t i = 0; i < ES_MOST_SUMMING_THREADS; i++) {
        es_pane_free(sum->sums[i]);
        sum->sums[i] = NULL;
    }
}

static bool add_some(void *context, size_t thread, es_error *error) {
    es_parallel_sum *sum = context;
    if (!sum->sums[thread]) {
        sum->sums[thread] = es_pane_new((es_pane_key){ES_NO_GROUP, 0}, sum->settings, error);
    }
    es_pane *own = sum->sums[thread];
    bool done = own != NULL;
    for (size_t i = sum->next++; done && i < es_list_count(&sum->waiting); i = sum->next++) {
        es_reader in = {sum->waiting.items[i].data, sum->waiting.items[i].size, false};
        for (es_encoded_pane pane; done && es_get_pane(&in, &(es_window_grid){0}, &pane);) {
            in.failed |= pane.key.group.size || pane.events > ES_MAX_COUNT - own->events;
            own->events += pane.events;
            done = es_pane_add_frame(own, pane.frame, error);
        }
        done = done && (!in.failed || es_fail_panes(error));
    }
    return done;
}

static bool add_waiting(es_parallel_sum *sum, es_error *error) {
    const size_t threads = (size_t)es_min(es_min((int64_t)sum->threads, ES_MOST_SUMMING_THREADS),
                                          1 + (int64_t)(sum->waiting_bytes / BYTES_PER_THREAD));
    const bool done =
        !sum->waiting_bytes || es_parallel_for(threads, threads, add_some, sum, error);
    drop_waiting(sum);
    return done;
}

bool es_parallel_sum_add(es_parallel_sum *sum, es_bytes payload, bool continues, es_error *error) {
    if (!continues || !es_list_count(&sum->waiting)) {
        if ((sum->waiting_bytes >= MOST_WAITING_BYTES && !add_waiting(sum, error)) ||
            !es_list_add(&sum->waiting, error)) {
            return false;
        }
    }
    es_buffer *last = &sum->waiting.items[es_list_count(&sum->waiting) - 1];
    es_put_bytes(last, payload.data, payload.size);
    sum->waiting_bytes += payload.size;
    return es_buffer_check(last, error);
}

bool es_parallel_sum_finish(es_parallel_sum *sum, es_pane_store *into, es_error *error) {
    bool done = add_waiting(sum, error);
    for (size_t i = 0; done && i < ES_MOST_SUMMING_THREADS; i++) {
        es_pane *own = sum->sums[i];
        if (!own || !own->sketch) {
            continue;
        }
        es_pane *whole = es_pane_store_get(into, own->key, error);
        done = whole && es_pane_take(whole, own, error);
    }
    return done;
}
