#include "coordinator/running_sum.h"

#include "runtime/clock.h"
#include "state/format1_migration.h"
#include "state/job_setup.h"

#include <stdlib.h>

enum {
    LEAST_BUDGET_BYTES = 32 << 20,
    SIZES_IN_BUDGET = 8,
    /* About what an event takes in a sketch that is a list. */
    EVENT_BYTES = 48,
    MOST_PARTS = 8,
    /* How many segments the search for a way back to the chain may try. */
    MOST_SEARCH_STEPS = 1000,
};

void es_running_sum_init(es_running_sum *sum, es_state_topic *state, size_t threads) {
    *sum = (es_running_sum){state, .store = {state->config->sketch.settings, state->grid},
                            .expired_before = ES_TIME_MIN, .fill_when_summed = 1};
    sum->assembler = es_window_assembler_of(&sum->store, threads);
    sum->parallel = (es_parallel_sum){sum->store.settings, threads};
}

static void forget_segments(es_running_sum *sum) {
    es_pane_store_clear(&sum->store);
    es_window_assembler_clear(&sum->assembler);
    es_parallel_sum_release(&sum->parallel);
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        sum->partitions.items[i].digest = ES_START_DIGEST;
        sum->partitions.items[i].lost = (es_time_range){0};
    }
    sum->fill_when_summed = 1;
    sum->changed = true;
}

void es_running_sum_clear(es_running_sum *sum) {
    forget_segments(sum);
    es_list_release(&sum->partitions);
}

/* ---- Partitions ---- */

static int compare_partitions(const void *left, const void *right) {
    const es_summed_partition *one = left;
    const es_summed_partition *other = right;
    return es_partition_order(one->topic, one->partition, other->topic, other->partition);
}

static bool add_partitions(es_running_sum *sum, const char *topic, int32_t count, es_error *error) {
    int32_t known = 0;
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        known += sum->partitions.items[i].topic == topic;
    }
    if (known >= count) {
        return true;
    }
    const bool compacted = es_job_input_is_compacted(sum->state, topic);
    for (int32_t partition = known; partition < count; partition++) {
        es_summed_partition *added = es_list_add(&sum->partitions, error);
        if (!added) {
            return false;
        }
        *added = (es_summed_partition){topic, partition, compacted};
    }
    qsort(sum->partitions.items, es_list_count(&sum->partitions), sizeof(es_summed_partition),
          compare_partitions);
    sum->changed = true;
    return true;
}

bool es_running_sum_find_partitions(es_running_sum *sum, es_error *error) {
    const es_names *topics = &sum->state->config->job.topics;
    const es_index *index = &sum->state->index;
    for (size_t i = 0; i < topics->count; i++) {
        int32_t count = 0;
        if (!es_partition_count(sum->state->client, topics->items[i], &count, error)) {
            return false;
        }
        /* A topic that was made again with fewer partitions has still had the others. */
        for (size_t j = 0; j < es_list_count(&index->partitions); j++) {
            const es_partition_index *indexed = index->partitions.items[j];
            if (indexed->partition >= count && strcmp(indexed->topic, topics->items[i]) == 0 &&
                es_stored_extent_of(indexed).position) {
                count = indexed->partition + 1;
            }
        }
        if (!add_partitions(sum, topics->items[i], count, error)) {
            return false;
        }
    }
    return true;
}

/* ---- Memory ---- */

static size_t budget_of(const es_running_sum *sum) {
    return LEAST_BUDGET_BYTES + (SIZES_IN_BUDGET * (size_t)sum->state->config->sketch.bytes);
}

static void evict(es_pane *pane) {
    es_pane_clear(pane);
    pane->evicted = true;
}

/* The wanted panes stay whatever they take, but compressed. */
static size_t releasable_bytes(const es_running_sum *sum) {
    size_t bytes = 0;
    for (size_t i = 0; i < es_list_count(&sum->store.panes); i++) {
        const es_pane *pane = sum->store.panes.items[i];
        const bool stays = pane->evicted || es_time_range_holds(sum->wanted, pane->key.start_ms);
        bytes += stays ? pane->sketch_bytes : es_pane_memory(pane);
    }
    return bytes;
}

static bool keep_within_budget(es_running_sum *sum, es_error *error) {
    const size_t count = es_list_count(&sum->store.panes);
    if (count < 2 || releasable_bytes(sum) <= budget_of(sum)) {
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        if (!es_time_range_holds(sum->wanted, sum->store.panes.items[i]->key.start_ms)) {
            evict(sum->store.panes.items[i]);
        }
    }
    bool done = true;
    const bool crowded = releasable_bytes(sum) > budget_of(sum) / 2;
    for (size_t i = 0; done && crowded && i < count; i++) {
        done = es_pane_pack(sum->store.panes.items[i], MOST_PARTS, error);
    }
    return done;
}

void es_running_sum_evict_before(es_running_sum *sum, int64_t start_ms) {
    for (size_t i = 0; i < es_list_count(&sum->store.panes); i++) {
        if (sum->store.panes.items[i]->key.start_ms < start_ms) {
            evict(sum->store.panes.items[i]);
        }
    }
}

void es_running_sum_expire(es_running_sum *sum, int64_t before_ms) {
    sum->expired_before = es_max(sum->expired_before, before_ms);
    es_pane_store_remove_before(&sum->store, sum->expired_before);
}

/* ---- Adding segments ---- */

typedef bool pane_adder(es_running_sum *sum, const es_encoded_pane *encoded, es_error *error);

/* After a failure half of the segment may have been added, so the caller forgets all. */
static bool read_panes(es_running_sum *sum, const es_segment *segment, pane_adder *add,
                       es_error *error) {
    es_buffer scratch = {0};
    es_bytes bytes = {0};
    bool done = segment->panes.to_ms <= sum->expired_before ||
                es_state_topic_read_segment(sum->state, segment, &scratch, &bytes, error);
    es_reader in = {bytes.data, bytes.size, false};
    for (es_encoded_pane pane; done && es_get_pane(&in, &sum->store.grid, &pane);) {
        done = pane.key.start_ms < sum->expired_before || add(sum, &pane, error);
    }
    es_buffer_release(&scratch);
    return (done && (!in.failed || es_fail_panes(error))) ||
           es_state_topic_fail_segment(sum->state, segment, error);
}

static bool add_new_pane(es_running_sum *sum, const es_encoded_pane *encoded, es_error *error) {
    es_pane *pane = es_pane_store_get(&sum->store, encoded->key, error);
    if (!pane || (encoded->events > ES_MAX_COUNT - pane->events && !es_fail_panes(error))) {
        return false;
    }
    pane->events += encoded->events;
    const bool was_small = pane->sketch_bytes < (size_t)sum->state->config->sketch.bytes / 2;
    return pane->evicted ||
           (es_pane_add_frame(pane, encoded->frame, error) &&
            /* One segment can have many full sketches. */
            (!was_small || pane->sketch_bytes < (size_t)sum->state->config->sketch.bytes / 2 ||
             keep_within_budget(sum, error)));
}

static bool fail_in_parallel(es_running_sum *sum, es_error *error) {
    sum->parallel_failed = true;
    error->status = error->status == ES_ERROR_INPUT ? ES_ERROR_UNAVAILABLE : error->status;
    return es_fail_at(error, "adding up the segments");
}

static bool add_in_parallel(es_running_sum *sum, const es_segment *segment, es_error *error) {
    es_buffer scratch = {0};
    es_bytes bytes;
    const bool done = (es_state_topic_read_segment(sum->state, segment, &scratch, &bytes, error) ||
                       es_state_topic_fail_segment(sum->state, segment, error)) &&
                      (es_parallel_sum_add(&sum->parallel, bytes,
                                           segment->from_digest != ES_START_DIGEST, error) ||
                       fail_in_parallel(sum, error));
    es_buffer_release(&scratch);
    return done;
}

static bool add_segment(es_running_sum *sum, es_summed_partition *summed, const es_segment *segment,
                        es_error *error) {
    if (segment->expired_before > sum->expired_before) {
        es_running_sum_expire(sum, segment->expired_before);
    }
    if (!(sum->in_parallel ? add_in_parallel(sum, segment, error)
                           : read_panes(sum, segment, add_new_pane, error))) {
        return false;
    }
    if (!summed->moved_ms || segment->position.events != summed->position.events) {
        summed->moved_ms = es_now_ms();
        summed->awaited_offset = 0;
    }
    summed->digest = segment->to_digest;
    summed->position = segment->position;
    summed->gap = segment->gap;
    es_history history;
    es_history_decode(&history, (es_bytes){segment->history.data, segment->history.size});
    summed->findings = history.findings;
    summed->lost = es_time_range_join(summed->lost, segment->lost);
    es_watermark_decode(&summed->watermark,
                        (es_bytes){segment->watermark.data, segment->watermark.size});
    sum->changed = true;
    return keep_within_budget(sum, error);
}

typedef struct path_search {
    const es_partition_index *indexed;
    es_segments path;
    size_t steps;
} path_search;

/* Any adjacent segments lead to the same sum. So from a place that a fold has since covered, the
 * way to the chain's end goes through the links that the fold replaced. */
static bool find_path(path_search *search, uint64_t digest) {
    const es_segments *links = &search->indexed->chain.links;
    for (size_t i = 0; i < es_list_count(links); i++) {
        if (links->items[i]->from_digest == digest) {
            es_put_bytes(&search->path.buffer, (const void *)(links->items + i),
                         (es_list_count(links) - i) * sizeof(es_segment *));
            return true;
        }
    }
    if (digest == es_chain_digest(&search->indexed->chain)) {
        return true;
    }
    const es_segments *const lists[] = {&search->indexed->segments, &search->indexed->removed};
    const size_t length = es_list_count(&search->path);
    for (size_t list = 0; list < ES_COUNT_OF(lists); list++) {
        for (size_t i = es_list_count(lists[list]); i-- > 0;) {
            const es_segment *next = lists[list]->items[i];
            if (!next->whole || next->from_digest != digest ||
                ++search->steps > MOST_SEARCH_STEPS) {
                continue;
            }
            es_put_bytes(&search->path.buffer, (const void *)&next, sizeof(es_segment *));
            if (find_path(search, next->to_digest)) {
                return true;
            }
            es_list_truncate(&search->path, length);
        }
    }
    return false;
}

/* Without `connected`, the chain does not pass through what has been added. */
static bool follow_chain(es_running_sum *sum, es_summed_partition *summed, bool *connected,
                         es_error *error) {
    if (!es_convert_format1(sum->state, summed->topic, summed->partition, error)) {
        return false;
    }
    es_partition_index *indexed =
        es_index_get(&sum->state->index, summed->topic, summed->partition, error);
    if (!indexed) {
        return false;
    }
    path_search search = {indexed};
    *connected = (summed->digest == ES_START_DIGEST && !es_chain_end(&indexed->chain)) ||
                 find_path(&search, summed->digest);
    bool done = es_buffer_check(&search.path.buffer, error);
    for (size_t i = 0; done && *connected && i < es_list_count(&search.path); i++) {
        done = add_segment(sum, summed, search.path.items[i], error);
    }
    es_list_release(&search.path);
    if (done) {
        es_forget_removed(indexed);
    }
    return done;
}

static bool follow_chains(es_running_sum *sum, bool *connected, es_error *error) {
    sum->in_parallel =
        !sum->store.grid.window_ms && !es_list_count(&sum->store.panes) && !sum->parallel_failed;
    *connected = true;
    for (size_t i = 0; *connected && i < es_list_count(&sum->partitions); i++) {
        es_summed_partition *summed = &sum->partitions.items[i];
        if (es_stopping(sum->state->context)) {
            return es_fail(error, ES_ERROR_UNAVAILABLE, "stopped");
        }
        if (!follow_chain(sum, summed, connected, error)) {
            return false;
        }
        if (!*connected) {
            es_log(sum->state->context, ES_LOG_DEBUG,
                   "summing afresh, since the chain of %s/%d has changed", summed->topic,
                   summed->partition);
        }
    }
    return !*connected || es_parallel_sum_finish(&sum->parallel, &sum->store, error) ||
           fail_in_parallel(sum, error);
}

bool es_running_sum_update(es_running_sum *sum, es_error *error) {
    es_running_sum_expire(sum, sum->state->index.published.expired_before);
    bool done = true;
    for (bool connected = false; done && !connected;) {
        done = follow_chains(sum, &connected, error);
        if (!done || !connected) {
            forget_segments(sum);
        }
    }
    es_parallel_sum_release(&sum->parallel);
    sum->parallel_failed &= !done;
    return done;
}

/* ---- Reading panes again ---- */

static bool add_to_reloading(es_running_sum *sum, const es_encoded_pane *encoded, es_error *error) {
    es_pane *pane = es_pane_store_find(&sum->store, encoded->key);
    return !pane || !pane->reloading || es_pane_add_frame(pane, encoded->frame, error);
}

static bool add_part_to_reloading(es_running_sum *sum, const es_encoded_pane *encoded,
                                  es_error *error) {
    es_pane *pane = es_pane_store_find(&sum->store, encoded->key);
    return !pane || !pane->reloading || es_pane_add_part(pane, encoded->frame, error);
}

static bool read_chains(es_running_sum *sum, es_time_range range, pane_adder *add,
                        es_error *error) {
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        const es_summed_partition *summed = &sum->partitions.items[i];
        const es_partition_index *indexed =
            es_index_find(&sum->state->index, summed->topic, summed->partition);
        if (!indexed || es_chain_digest(&indexed->chain) != summed->digest) {
            return es_fail(error, ES_ERROR_UNAVAILABLE,
                           "a chain has changed while it was being read");
        }
        for (size_t j = 0; j < es_list_count(&indexed->chain.links); j++) {
            const es_segment *link = indexed->chain.links.items[j];
            if (es_time_ranges_overlap(link->panes, range) &&
                ((link->expired_before > sum->expired_before &&
                  link->expired_before > range.from_ms &&
                  !es_fail(error, ES_ERROR_UNAVAILABLE,
                           "panes have expired while they were being read")) ||
                 !read_panes(sum, link, add, error))) {
                return false;
            }
        }
    }
    return true;
}

/* Reads the evicted panes of the slice, which is not empty. */
static bool read_again(es_running_sum *sum, es_pane_slice slice, pane_adder *add, es_error *error) {
    for (size_t i = 0; i < slice.count; i++) {
        slice.panes[i]->reloading = slice.panes[i]->evicted;
        slice.panes[i]->evicted = false;
    }
    const es_time_range range = {slice.panes[0]->key.start_ms,
                                 slice.panes[slice.count - 1]->key.start_ms + 1};
    bool done = read_chains(sum, range, add, error);
    const bool sliding = sum->store.grid.window_ms > sum->store.grid.pane_ms;
    for (size_t i = 0; done && i < slice.count; i++) {
        slice.panes[i]->reloading = false;
        done = !sliding || es_pane_pack(slice.panes[i], MOST_PARTS, error);
    }
    if (!done) {
        forget_segments(sum);
    }
    return done;
}

/* A sample that was thinned does not fill up again when edges are deleted. Summed afresh, with each
 * deletion netted against its insertion first, it can be as full as the graph is now. */
static bool refill_if_thin(es_running_sum *sum, es_pane_slice whole, es_error *error) {
    es_pane *pane = whole.panes[0];
    if (!pane->sketch || es_sketch_sample_fill(pane->sketch) >= sum->fill_when_summed / 2) {
        return true;
    }
    es_log(sum->state->context, ES_LOG_DEBUG,
           "summing afresh, since deletions have left the samples thin");
    evict(pane);
    if (!read_again(sum, whole, add_part_to_reloading, error)) {
        return false;
    }
    if (!es_pane_unpack(pane, error)) {
        forget_segments(sum);
        return false;
    }
    sum->fill_when_summed = es_sketch_sample_fill(pane->sketch);
    return true;
}

bool es_running_sum_load(es_running_sum *sum, es_time_range range, es_error *error) {
    const es_pane_slice later =
        es_pane_store_slice(&sum->store, ES_NO_GROUP, (es_time_range){range.from_ms, ES_TIME_MAX});
    const int64_t full_bytes = 2 * sum->state->config->sketch.bytes;
    for (size_t first = 0; first < later.count && later.panes[first]->key.start_ms < range.to_ms;
         first++) {
        /* Later panes come along as far as there is room, since the same segments have them. */
        size_t end = first;
        for (size_t bytes = 0;
             later.panes[first]->evicted && end < later.count && bytes < budget_of(sum) / 2;
             end++) {
            bytes += (size_t)es_min(later.panes[end]->events * EVENT_BYTES, full_bytes);
        }
        if (end == first) {
            continue;
        }
        es_log(sum->state->context, ES_LOG_DEBUG, "reading %zu evicted panes again", end - first);
        if (!read_again(sum, (es_pane_slice){later.panes + first, end - first}, add_to_reloading,
                        error)) {
            return false;
        }
    }
    return sum->store.grid.window_ms || !later.count || refill_if_thin(sum, later, error);
}

int64_t es_running_sum_events_before(const es_running_sum *sum, int64_t time_ms) {
    const es_time_range later = {time_ms, ES_TIME_MAX};
    int64_t events = -es_pane_slice_events(es_pane_store_slice(&sum->store, ES_NO_GROUP, later));
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        const es_summed_partition *summed = &sum->partitions.items[i];
        events += summed->digest == ES_START_DIGEST ? 0 : summed->position.events;
    }
    return es_running_sum_lacks(sum, later) || time_ms < sum->expired_before ? -1 : events;
}

bool es_running_sum_lacks(const es_running_sum *sum, es_time_range range) {
    bool lacks = false;
    for (size_t i = 0; i < es_list_count(&sum->partitions); i++) {
        lacks |= es_time_ranges_overlap(sum->partitions.items[i].lost, range);
    }
    return lacks;
}
