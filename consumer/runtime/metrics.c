#include "runtime/metrics.h"

void es_board_add(es_board *board, es_score score, int64_t amount) {
    if (board) {
        atomic_fetch_add(&board->scores[score], amount);
    }
}

void es_board_flag(es_board *board, es_score score, bool *posted, bool now) {
    es_board_add(board, score, (int64_t)now - (int64_t)*posted);
    *posted = now;
}

bool es_board_post(es_board *board, const void *owner, const es_postings *postings,
                   es_error *error) {
    if (!board) {
        return true;
    }
    pthread_mutex_lock(&board->lock);
    for (size_t i = es_list_count(&board->postings); i-- > 0;) {
        if (board->postings.items[i].owner == owner) {
            es_list_remove(&board->postings, i);
        }
    }
    const size_t kept = es_list_count(&board->postings);
    es_put_bytes(&board->postings.buffer, postings->items, postings->buffer.size);
    for (size_t i = kept; i < es_list_count(&board->postings); i++) {
        board->postings.items[i].owner = owner;
    }
    const bool done = es_buffer_check(&board->postings.buffer, error);
    pthread_mutex_unlock(&board->lock);
    return done;
}

bool es_board_read(es_board *board, es_postings *copy, es_error *error) {
    pthread_mutex_lock(&board->lock);
    copy->buffer.size = 0;
    es_put_bytes(&copy->buffer, board->postings.items, board->postings.buffer.size);
    pthread_mutex_unlock(&board->lock);
    return es_buffer_check(&copy->buffer, error);
}
