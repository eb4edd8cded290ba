/* Telling the board where the worker stands. */
#include "runtime/clock.h"
#include "worker/worker_state.h"

enum { POST_EVERY_MS = 100 };

bool es_worker_post(es_worker *worker, es_error *error) {
    es_board *board = worker->context->board;
    if (!board || (worker->posted_ready == worker->assigned &&
                   es_now_ms() - worker->posted_ms < POST_EVERY_MS)) {
        return true;
    }
    es_postings postings = {0};
    for (size_t i = 0; worker->assigned && i < es_list_count(&worker->partitions); i++) {
        const es_partition *partition = &worker->partitions.items[i];
        es_posting posting = {.partition = partition->position.partition,
                              .next_offset = partition->position.next_offset,
                              .snapshot_epoch_ms = partition->snapshot_epoch_ms,
                              .snapshot_bytes = partition->snapshot_bytes};
        memcpy(posting.topic, partition->position.topic, sizeof posting.topic);
        es_put_bytes(&postings.buffer, &posting, sizeof posting);
    }
    const bool done =
        es_buffer_check(&postings.buffer, error) && es_board_post(board, worker, &postings, error);
    es_list_release(&postings);
    es_board_flag(board, ES_SCORE_READY, &worker->posted_ready, worker->assigned);
    worker->posted_ms = es_now_ms();
    return done;
}
