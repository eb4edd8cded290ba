/* Where workers and coordinators post how they are doing, for the HTTP server to tell. A board may
 * be NULL, and then nothing is posted. Any thread may use it. */
#pragma once

#include "runtime/list.h"
#include "runtime/record.h"

#include <pthread.h>
#include <stdatomic.h>

typedef enum es_score {
    ES_SCORE_EVENTS,
    ES_SCORE_MESSAGES,
    ES_SCORE_MALFORMED, /* the reasons to reject, in the order of their metric's labels */
    ES_SCORE_PAST_LIMIT,
    ES_SCORE_LOST_CHANGES,
    ES_SCORE_LATE,
    ES_SCORE_TOO_EARLY,
    ES_SCORE_REBALANCES,
    ES_SCORE_RESTORES,
    ES_SCORE_SNAPSHOTS,
    ES_SCORE_SNAPSHOT_MS,
    ES_SCORE_SNAPSHOT_BYTES,
    ES_SCORE_REPORTS,
    ES_SCORE_REPORT_MS,
    /* These two count services, and also go down. */
    ES_SCORE_READY,
    ES_SCORE_LEADING,
    ES_SCORES,
} es_score;

/* How far a partition has come. */
typedef struct es_posting {
    char topic[ES_MAX_TOPIC_BYTES + 1];
    int32_t partition;
    int64_t next_offset;
    int64_t snapshot_epoch_ms; /* 0 without a snapshot */
    int64_t snapshot_bytes;
    const void *owner;
} es_posting;

typedef ES_LIST(es_posting) es_postings;

typedef struct es_board {
    char url[128]; /* at which it is served */
    _Atomic int64_t scores[ES_SCORES];
    pthread_mutex_t lock; /* over the postings */
    es_postings postings;
} es_board;

void es_board_add(es_board *board, es_score score, int64_t amount);
/* For a score that counts services: brings one's part in it up to date. */
void es_board_flag(es_board *board, es_score score, bool *posted, bool now);

/* Replaces all that this owner has posted. */
bool es_board_post(es_board *board, const void *owner, const es_postings *postings,
                   es_error *error);
/* Replaces the contents of `copy`. */
bool es_board_read(es_board *board, es_postings *copy, es_error *error);
