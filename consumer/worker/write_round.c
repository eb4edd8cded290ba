#include "worker/write_round.h"

#include "runtime/clock.h"
#include "state/chain_writer.h"
#include "worker/log_continuity.h"

#include <stdlib.h>

/* A chain this long is folded even when the time for that is up. */
enum { OVERDUE_LINKS = 80 };

void es_write_round_release(es_write_round *round) {
    for (size_t i = 0; i < es_list_count(&round->tasks); i++) {
        es_write_task_release(&round->tasks.items[i]);
    }
    es_list_release(&round->tasks);
}

static es_partition_index *index_of(const es_state_topic *state, const es_write_task *task) {
    return es_index_find(&state->index, task->checkpoint.topic, task->checkpoint.partition);
}

/* A worker reads on from its checkpoint without looking back. If the topic has been replaced in the
 * meantime, the segment mixes two logs, and this is the last chance to keep it from being stored.
 */
static bool check_logs(es_write_round *round, es_client *client, es_client *peek_client,
                       es_error *error) {
    const size_t count = es_list_count(&round->tasks);
    es_log_query *queries = es_allocate(count, sizeof *queries, error);
    for (size_t i = 0; queries && i < count; i++) {
        const es_write_task *task = &round->tasks.items[i];
        queries[i].position = task->segment || round->audit ? &task->checkpoint : NULL;
    }
    const bool done = queries && es_find_replaced_logs(client, peek_client, queries, count, error);
    for (size_t i = 0; done && i < count; i++) {
        if (queries[i].replaced) {
            round->tasks.items[i].result = ES_WRITE_LOG_REPLACED;
            es_write_task_release(&round->tasks.items[i]);
        }
    }
    free(queries);
    return done;
}

static bool append(es_write_round *round, es_state_topic *state, es_error *error) {
    es_segments segments = {0};
    bool done = true;
    for (size_t i = 0; done && i < es_list_count(&round->tasks); i++) {
        es_write_task *task = &round->tasks.items[i];
        if (task->segment && es_holds_claim(index_of(state, task))) {
            done = (es_pane_store_encode(&task->panes, &task->segment->payload.bytes, error) &&
                    es_segment_describe_payload(task->segment, &state->grid, error)) ||
                   es_fail_at(error, "%s/%d", task->checkpoint.topic, task->checkpoint.partition);
            es_put_bytes(&segments.buffer, (const void *)&task->segment, sizeof(es_segment *));
        }
    }
    round->appended = true;
    round->segments = (int64_t)es_list_count(&segments);
    done = done && es_buffer_check(&segments.buffer, error) &&
           es_append_segments(state, &segments, error);
    for (size_t i = 0; i < es_list_count(&segments); i++) {
        es_payload_release(&segments.items[i]->payload);
    }
    es_list_release(&segments);
    return done;
}

/* Reads the index, and sets each task's result by it. */
static bool read_results(es_write_round *round, es_state_topic *state, es_error *error) {
    if (!es_state_topic_refresh(state, error)) {
        return false;
    }
    for (size_t i = 0; i < es_list_count(&round->tasks); i++) {
        es_write_task *task = &round->tasks.items[i];
        const es_partition_index *indexed = index_of(state, task);
        if (task->result == ES_WRITE_STORED &&
            !(es_owns_chain(indexed) && es_chain_digest(&indexed->chain) == task->digest)) {
            task->result = ES_WRITE_NOT_OWNED;
        }
        const es_stored_extent extent = es_stored_extent_of(indexed);
        task->stored_epoch_ms = extent.written_ms;
        task->stored_bytes = extent.bytes;
    }
    return true;
}

/* Each partition gets at most one fold in a round. The first to be looked at changes from round to
 * round, so that none waits for ever. */
static bool fold(es_write_round *round, es_state_topic *state, bool *folded, es_error *error) {
    const es_fold_policy policy = {state->config->sketch.bytes,
                                   state->index.published.expired_before, round->lazy};
    const int64_t deadline_ms = es_now_ms() + round->fold_ms;
    const size_t count = es_list_count(&round->tasks);
    for (size_t i = 0; i < count; i++) {
        const es_write_task *task = &round->tasks.items[(i + (size_t)state->index_offset) % count];
        es_partition_index *indexed = index_of(state, task);
        const es_fold_plan plan = task->result == ES_WRITE_STORED
                                      ? es_plan_fold(&indexed->chain, &policy)
                                      : (es_fold_plan){0};
        round->folds_left |= plan.count > 0;
        if (!plan.count || es_stopping(state->context) ||
            (*folded && es_now_ms() >= deadline_ms &&
             es_list_count(&indexed->chain.links) < OVERDUE_LINKS)) {
            continue;
        }
        if (!es_fold_chain(state, indexed, plan, error)) {
            return false;
        }
        *folded = true;
    }
    return es_state_topic_flush(state, error);
}

typedef bool remover(es_state_topic *state, const es_partition_index *indexed, es_error *error);

static bool remove_unused(const es_write_round *round, es_state_topic *state, remover *step,
                          es_error *error) {
    for (size_t i = 0; i < es_list_count(&round->tasks); i++) {
        const es_write_task *task = &round->tasks.items[i];
        if (task->result == ES_WRITE_STORED && !step(state, index_of(state, task), error)) {
            return false;
        }
    }
    return es_state_topic_flush(state, error);
}

bool es_write_round_run(es_write_round *round, es_state_topic *state, es_client *peek_client,
                        es_error *error) {
    bool folded = false;
    /* A try that has failed can have left records queued. */
    return es_state_topic_flush(state, error) &&
           (round->appended || (check_logs(round, state->client, peek_client, error) &&
                                append(round, state, error))) &&
           read_results(round, state, error) && fold(round, state, &folded, error) &&
           (!folded || read_results(round, state, error)) &&
           remove_unused(round, state, es_remove_unused_chunks, error) &&
           remove_unused(round, state, es_remove_unused_records, error) &&
           remove_unused(round, state, es_remove_announced_chunks, error);
}
