/* A spell of reading, from a first record until every partition is at its end, and what it cost. */
#pragma once

#include "runtime/context.h"

typedef struct es_spell {
    int64_t began_us; /* 0 between spells */
    int64_t last_us;  /* when the last record was counted */
    int64_t events;
    int64_t held_up_us; /* how long polling has waited for snapshots */
    int64_t longest_hold_us;
    int64_t snapshot_cpu_us;
} es_spell;

/* Each takes the time at which the work began, and is called when that is over. */
void es_spell_count(es_spell *spell, int64_t began_us, int64_t events);
void es_spell_hold(es_spell *spell, int64_t began_us);
void es_spell_end(es_spell *spell, const es_context *context);
