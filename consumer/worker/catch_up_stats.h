/* A period of reading, from a first record until every partition is at its end, and what it cost.
 */
#pragma once

#include "runtime/context.h"

typedef struct es_catch_up {
    int64_t began_us; /* 0 between spells */
    int64_t last_us;  /* when the last record was counted */
    int64_t events;
    int64_t held_up_us; /* how long polling has waited for snapshots */
    int64_t longest_hold_us;
    int64_t snapshot_cpu_us;
} es_catch_up;

/* Each takes the time at which the work began, and is called when that is over. */
void es_catch_up_count(es_catch_up *catch_up, int64_t began_us, int64_t events);
void es_catch_up_hold(es_catch_up *catch_up, int64_t began_us);
void es_catch_up_end(es_catch_up *catch_up, const es_context *context);
