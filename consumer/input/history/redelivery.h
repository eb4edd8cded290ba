/* Tells the changes that Debezium sends again after a crash from new ones, in one partition.
 *
 * A connector sends its log in the order of commits, and after a crash goes back and sends the same
 * changes in the same order. So it is enough to remember how far the partition has come. Three
 * things make that more than comparing positions:
 *
 * - PostgreSQL's positions fall where a transaction began before the last one. Such a transaction
 *   follows a later commit than any seen, or has a later time.
 * - Several changes can have one position: the rows of a COPY or of one MySQL event, and the delete
 *   and create that move a key. They are told apart by their keys.
 * - After a failover a log can begin again at lower positions, but at later times. */
#pragma once

#include "input/mapping/change_source.h"

/* More rows than a page of PostgreSQL holds. */
enum { ES_REMEMBERED_CHANGES = 300 };

/* It begins zeroed. */
typedef struct es_redelivery {
    uint64_t connector;
    /* The highest of each among the changes that were new. */
    int64_t most_position;
    int64_t most_commit;
    int64_t most_time_us;
    /* The last new change, and how many had its position. */
    int64_t position;
    int64_t transaction;
    int64_t at_position;
    uint32_t identities[ES_REMEMBERED_CHANGES]; /* of the last of those, as a ring */
    /* While changes are being sent again: how many at that position are still to come. Else 0. */
    int64_t awaited;
} es_redelivery;

typedef enum es_delivery {
    ES_NEW_CHANGE,
    ES_REPEATED_CHANGE,
    /* New, though the repeats before it did not go on to the last new change, as true ones do. */
    ES_NEW_AFTER_DISORDER,
    /* New as far as is known: it is of another connector, whose positions are not comparable. */
    ES_NEW_CONNECTOR,
} es_delivery;

/* `identity` is a hash of what tells the change from others at its position; 0 if nothing does. */
es_delivery es_judge_delivery(es_redelivery *state, const es_change *change, uint64_t identity);
