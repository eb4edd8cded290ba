#include "worker/catch_up_stats.h"

#include "runtime/clock.h"

#include <inttypes.h>

void es_spell_count(es_spell *spell, int64_t began_us, int64_t events) {
    if (!spell->began_us) {
        *spell = (es_spell){.began_us = began_us};
    }
    spell->last_us = es_now_us();
    spell->events += events;
}

void es_spell_hold(es_spell *spell, int64_t began_us) {
    const int64_t held_us = es_now_us() - began_us;
    spell->held_up_us += held_us;
    spell->longest_hold_us = held_us > spell->longest_hold_us ? held_us : spell->longest_hold_us;
}

void es_spell_end(es_spell *spell, const es_context *context) {
    es_log(context, ES_LOG_DEBUG,
           "caught up: %" PRId64 " events in %.3f s; snapshots held up polling for %.3f s, at most "
           "%.3f s at a time, and took %.3f s of CPU",
           spell->events, (double)(spell->last_us - spell->began_us) / 1e6,
           (double)spell->held_up_us / 1e6, (double)spell->longest_hold_us / 1e6,
           (double)spell->snapshot_cpu_us / 1e6);
    spell->began_us = 0;
}
